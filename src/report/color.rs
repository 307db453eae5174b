//! Colours, in grep's escape sequences and from its `GREP_COLORS`.

/// How one kind of text is shown. The default is plain.
#[derive(Clone, Debug, Default)]
pub struct Paint {
    start: Vec<u8>,
    end: &'static [u8],
}

impl Paint {
    pub fn is_plain(&self) -> bool {
        self.start.is_empty()
    }

    /// Appends `text` in this colour.
    #[inline]
    pub fn apply(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.is_plain() {
            return out.extend_from_slice(text);
        }
        self.begin(out);
        out.extend_from_slice(text);
        self.end(out);
    }

    /// Turns the colour on, for whatever comes next to turn off.
    pub fn begin(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.start);
    }

    pub fn end(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.end);
    }
}

/// The paints for all kinds of text. The default is no colour.
#[derive(Clone, Debug, Default)]
pub struct Palette {
    pub selected_match: Paint,
    pub context_match: Paint,
    pub selected_line: Paint,
    pub context_line: Paint,
    pub path: Paint,
    pub line_number: Paint,
    pub offset: Paint,
    pub separator: Paint,
    pub names: Paint,
}

impl Palette {
    /// grep's colours as changed by `settings`, which is spelled like `GREP_COLORS`. As in grep,
    /// what follows a malformed setting is ignored. `invert` is `-v`.
    pub fn new(settings: &str, invert: bool) -> Self {
        let is_well_formed = |(_, codes): &(&str, &str)| {
            codes
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b';')
        };
        let settings = Vec::from_iter(
            ("mt=01;31:fn=35:ln=32:bn=32:se=36"
                .split(':')
                .chain(settings.split(':')))
            .map(|setting| setting.split_once('=').unwrap_or((setting, "")))
            .take_while(is_well_formed),
        );
        let last = |keys: &[&str]| {
            let setting = settings.iter().rfind(|(key, _)| keys.contains(key));
            setting.map(|&(_, codes)| codes)
        };
        // Erasing to the line's end keeps a background colour from spilling over when it wraps.
        let (erase, end): (_, &[u8]) = match last(&["ne"]) {
            None => ("\x1b[K", b"\x1b[m\x1b[K"),
            Some(_) => ("", b"\x1b[m"),
        };
        let coded = |codes: &str| Paint {
            start: format!("\x1b[{codes}m{erase}").into(),
            end,
        };
        let paint = |keys: &[&str]| {
            let codes = last(keys).filter(|codes| !codes.is_empty());
            codes.map(coded).unwrap_or_default()
        };
        let swaps_lines = invert && last(&["rv"]).is_some();
        Self {
            selected_match: paint(&["mt", "ms"]),
            context_match: paint(&["mt", "mc"]),
            selected_line: paint(&[if swaps_lines { "cx" } else { "sl" }]),
            context_line: paint(&[if swaps_lines { "sl" } else { "cx" }]),
            path: paint(&["fn"]),
            line_number: paint(&["ln"]),
            offset: paint(&["bn"]),
            separator: paint(&["se"]),
            names: coded("33"),
        }
    }
}
