//! Which vector instructions the kernels may use.
//!
//! A [`Simd`] can only be had from a check of the running CPU, so a kernel that is handed one is
//! safe to call.

use std::sync::OnceLock;

/// An instruction set, in ascending order of width.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// No instructions beyond the compilation target's.
    Portable,
    /// Every 64-bit ARM that runs a Unix has it.
    Neon,
    /// `avx2,bmi1,bmi2,lzcnt,popcnt`.
    Avx2,
    /// Those and `avx512f,avx512bw,avx512vl,avx512vbmi,avx512vbmi2`.
    Avx512,
}

impl Level {
    const ALL: [Level; 4] = [Level::Portable, Level::Neon, Level::Avx2, Level::Avx512];

    /// The level's name, as `FYKE_SIMD` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Level::Portable => "none",
            Level::Neon => "neon",
            Level::Avx2 => "avx2",
            Level::Avx512 => "avx512",
        }
    }

    fn is_supported(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        macro_rules! has {
            ($($feature:tt),+) => { $(std::arch::is_x86_feature_detected!($feature))&&+ };
        }
        match self {
            Level::Portable => true,
            Level::Neon => cfg!(all(
                target_arch = "aarch64",
                target_endian = "little",
                target_feature = "neon"
            )),
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => has!("avx2", "bmi1", "bmi2", "lzcnt", "popcnt"),
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => {
                Level::Avx2.is_supported()
                    && has!(
                        "avx512f",
                        "avx512bw",
                        "avx512vl",
                        "avx512vbmi",
                        "avx512vbmi2"
                    )
            }
            #[cfg(not(target_arch = "x86_64"))]
            Level::Avx2 | Level::Avx512 => false,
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
            let allowed = Simd::available().filter(|simd| simd.0 <= ceiling);
            allowed.last().unwrap_or(Simd(Level::Portable))
        })
    }

    /// Every level that the CPU has, narrowest first.
    pub fn available() -> impl Iterator<Item = Simd> {
        Level::ALL
            .into_iter()
            .filter(|level| level.is_supported())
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
        .ok_or_else(|| format!("FYKE_SIMD is {value:?}, but must be avx512, avx2, neon or none"))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    /// Each kernel's test runs on every level that the CPU has, and would pass over the others in silence.
    #[test]
    fn the_tested_levels_are_named() {
        let names = |is_tested: bool| {
            let levels = Level::ALL
                .into_iter()
                .filter(|level| level.is_supported() == is_tested);
            Vec::from_iter(levels.map(Level::name)).join(", ")
        };
        // The test harness would hide what `eprintln!` writes.
        writeln!(
            std::io::stderr(),
            "\nvector levels tested: {}; not on this CPU: {}",
            names(true),
            names(false)
        )
        .unwrap();
        assert!(Simd::available().any(|simd| simd == Simd::detect()));
        assert_eq!(names(true).contains("neon"), cfg!(target_arch = "aarch64"));
    }
}
