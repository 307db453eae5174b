//! Pattern text to one tree form.
