//! The types of `fyke.re`, over the library's `python::Regex`.

mod batches;
mod compiled;
mod found;
mod pattern;
mod results;
mod template;
mod window;

use pyo3::prelude::*;

pub fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let py = module.py();
    module.add("RePattern", py.get_type::<pattern::Pattern>())?;
    module.add("ReMatch", py.get_type::<found::Match>())?;
    module.add_function(wrap_pyfunction!(pattern::compile_pattern, module)?)
}
