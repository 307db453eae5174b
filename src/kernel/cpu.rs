//! Which vector instructions the kernels may use.
//!
//! A [`Simd`] can only be had from a check of the running CPU, so a kernel that is handed one is
//! safe to call.

use std::sync::OnceLock;

/// An instruction set, in ascending order of width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
pub enum Level {
    /// No instructions beyond the compilation target's.
    Portable,
    /// `avx2,bmi1,bmi2,lzcnt,popcnt`.
    Avx2,
    /// Those and `avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2`.
    Avx512,
}

impl Level {
    const ALL: [Level; 3] = [Level::Portable, Level::Avx2, Level::Avx512];

    /// The level's name, as `FYKE_SIMD` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Level::Portable => "none",
            Level::Avx2 => "avx2",
            Level::Avx512 => "avx512",
        }
    }
}

/// Proof that this CPU has the instructions of a [`Level`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

impl Simd {
    /// The widest level that the CPU has and `FYKE_SIMD` allows.
    pub fn detect() -> Simd {
        static CHOSEN: OnceLock<Simd> = OnceLock::new();
        *CHOSEN.get_or_init(|| {
            let ceiling = ceiling_from_environment().unwrap_or(Level::Avx512);
            Simd(widest_supported().min(ceiling))
        })
    }

    /// Every level that the CPU has, narrowest first.
    #[cfg(any(test, feature = "internals"))]
    pub fn available() -> impl Iterator<Item = Simd> {
        Level::ALL
            .into_iter()
            .filter(|&level| level <= widest_supported())
            .map(Simd)
    }

    /// The instructions that may be used.
    pub fn level(self) -> Level {
        self.0
    }
}

/// The highest level that `FYKE_SIMD` allows, or a message if it names none.
pub fn ceiling_from_environment() -> Result<Level, String> {
    let Some(value) = std::env::var_os("FYKE_SIMD").filter(|value| !value.is_empty()) else {
        return Ok(Level::Avx512);
    };
    Level::ALL
        .into_iter()
        .find(|level| value == level.name())
        .ok_or_else(|| format!("FYKE_SIMD is {value:?}, but must be avx512, avx2 or none"))
}

fn widest_supported() -> Level {
    #[cfg(target_arch = "x86_64")]
    {
        macro_rules! has {
            ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
        }
        if has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt") {
            if has!(
                "avx512f",
                "avx512bw",
                "avx512vl",
                "avx512vbmi",
                "avx512vbmi2"
            ) {
                return Level::Avx512;
            }
            return Level::Avx2;
        }
    }
    Level::Portable
}
