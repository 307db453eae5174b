//! Parses the name of an encoding: any label of the WHATWG Encoding Standard, or a common
//! misspelling of one, such as `latin-1`.

use std::str::FromStr;

use super::encoding::Encoding;
use crate::matcher::Error;

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self, Error> {
        // People also write `utf16le`, `latin-1` and `euc_jp`.
        let bare = label.to_ascii_lowercase().replace(['-', '_'], "");
        let spellings = [
            label.to_owned(),
            label.replace('_', "-"),
            bare.replacen("utf", "utf-", 1),
            windows_code_page(&bare).to_owned(),
        ];
        let find =
            |label: &String| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let found = spellings.iter().find_map(find);
        (found.map(|encoding| Self(encoding.name()))).ok_or_else(|| Error::unknown_encoding(label))
    }
}

/// The standard's label for the East Asian code pages, which it does not know by number.
fn windows_code_page(name: &str) -> &'static str {
    match name {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        _ => "",
    }
}
