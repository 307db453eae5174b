//! The native module of the Python package. It turns Python's objects into bytes and back; every search is the
//! library's.

mod background;
mod columns;
mod errors;
mod groups;
mod mask;
mod matcher;
mod motifs;
mod patterns;
mod re;
mod scan;
mod stream;
mod text;
mod work;

// It has only been tested with the GIL.
#[pyo3::pymodule(gil_used = true)]
mod _fyke {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        groups::{Groups, Match},
        mask::Masker,
        matcher::Matcher,
        motifs::{Hit, find_motifs},
        stream::Stream,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        crate::re::add_to(module)
    }
}
