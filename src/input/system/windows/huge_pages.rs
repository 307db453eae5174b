//! Large pages need a privilege that users lack, so none are asked for.

pub fn prefer_huge_pages<T>(_: &mut Vec<T>) {}
