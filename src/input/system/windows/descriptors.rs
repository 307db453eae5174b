//! A process may have 16 million handles, so there is no limit to fit into.

pub fn raise_descriptor_limit() {}

pub fn spare_descriptors(wanted: usize) -> usize {
    wanted
}
