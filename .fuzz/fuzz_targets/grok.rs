#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| fyke::internals::fuzz::grok(input));
