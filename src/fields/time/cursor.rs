//! Reads digits and marks from the start of a text. A read that fails consumes nothing.

/// The text that is still to be read.
#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    /// Runs `read`, and undoes it if it fails.
    #[inline(always)]
    pub fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let mut copy = *self;
        let value = read(&mut copy)?;
        *self = copy;
        Some(value)
    }

    #[inline(always)]
    pub fn byte(&mut self, byte: u8) -> Option<()> {
        self.0 = self.0.strip_prefix(&[byte])?;
        Some(())
    }

    /// Exactly `N` digits, whatever follows them.
    #[inline(always)]
    pub fn digits<const N: usize>(&mut self) -> Option<u32> {
        let (digits, rest) = self.0.split_first_chunk::<N>()?;
        let value = decimal(digits)?;
        self.0 = rest;
        Some(value)
    }

    #[inline(always)]
    pub fn one_or_two_digits(&mut self) -> Option<u32> {
        self.digits::<2>().or_else(|| self.digits::<1>())
    }

    #[inline(always)]
    pub fn take_while(&mut self, wanted: impl Fn(&u8) -> bool) -> &'a [u8] {
        let len = self.0.iter().take_while(|&byte| wanted(byte)).count();
        let (taken, rest) = self.0.split_at(len);
        self.0 = rest;
        taken
    }

    /// A point or comma and digits, as nanoseconds. Without them, 0.
    #[inline(always)]
    pub fn fraction(&mut self) -> u32 {
        let [b'.' | b',', b'0'..=b'9', ..] = self.0 else {
            return 0;
        };
        self.0 = &self.0[1..];
        self.fraction_digits()
    }

    /// The digits after a decimal point, as nanoseconds. Those past the ninth are dropped.
    #[inline(always)]
    pub fn fraction_digits(&mut self) -> u32 {
        let mut nanoseconds = 0;
        for unit in [
            100_000_000,
            10_000_000,
            1_000_000,
            100_000,
            10_000,
            1000,
            100,
            10,
            1,
        ] {
            match self.digits::<1>() {
                Some(digit) => nanoseconds += digit * unit,
                None => return nanoseconds,
            }
        }
        self.take_while(u8::is_ascii_digit);
        nanoseconds
    }

    #[inline(always)]
    pub fn at_digit(self) -> bool {
        self.0.first().is_some_and(u8::is_ascii_digit)
    }

    /// Whether what was just read ends here, and is not the start of a word, address or version.
    #[inline(always)]
    pub fn at_token_end(self) -> bool {
        match self.0 {
            [b'.' | b':', b'0'..=b'9', ..] => false,
            [next, ..] => !next.is_ascii_alphanumeric(),
            [] => true,
        }
    }
}

/// The value of at most nine digits, or `None` if one is no digit.
#[inline(always)]
pub fn decimal(digits: &[u8]) -> Option<u32> {
    digits.iter().try_fold(0, |value, byte| {
        let digit = u32::from(*byte).wrapping_sub(b'0'.into());
        (digit < 10).then(|| value * 10 + digit)
    })
}
