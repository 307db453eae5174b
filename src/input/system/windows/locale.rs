//! No locale of Windows tells the encoding of files, so text is UTF-8 unless the environment asks
//! for the C locale, as scripts from Unix do.

pub fn is_locale_utf8() -> bool {
    let mut values = ["LC_ALL", "LC_CTYPE", "LANG"]
        .map(std::env::var_os)
        .into_iter();
    let locale = values.find_map(|value| value.filter(|value| !value.is_empty()));
    locale.is_none_or(|locale| locale != "C" && locale != "POSIX")
}
