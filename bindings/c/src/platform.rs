//! The version and the CPU. fyke picks its kernels when it runs, so a database suits every machine.

use std::ffi::{c_char, c_int, c_uint, c_ulonglong};

use crate::status::{guarded, required};

const AVX2: c_ulonglong = 1 << 2;
const AVX512: c_ulonglong = 1 << 3;
const AVX512_VBMI: c_ulonglong = 1 << 4;
const LAST_FAMILY: c_uint = 10;

#[repr(C)]
pub struct Platform {
    family: c_uint,
    features: c_ulonglong,
    reserved: [c_ulonglong; 2],
}

impl Platform {
    /// Returns what is wrong with it.
    pub fn check(&self) -> Result<(), &'static str> {
        match () {
            () if self.features & !(AVX2 | AVX512 | AVX512_VBMI) != 0 => {
                Err("the platform has unknown CPU features")
            }
            () if self.family > LAST_FAMILY => {
                Err("the platform has an unknown family to tune for")
            }
            () => Ok(()),
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn hs_populate_platform(
    platform: Option<&mut std::mem::MaybeUninit<Platform>>,
) -> c_int {
    let generic = Platform {
        family: 0,
        features: 0,
        reserved: [0; 2],
    };
    guarded(|| required(platform).map(|platform| _ = platform.write(generic)))
}

#[unsafe(no_mangle)]
extern "C" fn hs_valid_platform() -> c_int {
    0
}

#[unsafe(no_mangle)]
extern "C" fn hs_version() -> *const c_char {
    concat!("5.4.0 fyke-", env!("CARGO_PKG_VERSION"), "\0")
        .as_ptr()
        .cast()
}
