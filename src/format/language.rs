//! SAP's language keys.

/// The one-character key, then the two letters that ADT wants. Keys are case-sensitive.
const KEYS: &str = "EEN DDE FFR SES IIT PPT NNL JJA 1ZH MZF 3KO RRU LPL CCS QSK HHU TTR KDA VSV ONO UFI WBG 4RO 5SL \
                    6HR 8UK GEL BHE AAR 2TH 0SR 7MS 9ET XLT YLV ZZ1 aAF bIS cCA dSH iID";

/// ADT's two letters for a one-character key, two letters, or a BCP 47 tag as AFF has it.
pub(super) fn code(stated: &str) -> Option<String> {
    let (stated, upper) = (stated.trim(), stated.trim().to_ascii_uppercase());
    if stated.chars().count() == 1 {
        let find = |key: &str| KEYS.split(' ').find_map(|entry| entry.strip_prefix(key));
        return find(stated).or_else(|| find(&upper)).map(Into::into);
    }
    let primary = match upper.as_str() {
        "ZH-HANT" | "ZH-TW" => "ZF",
        "SR-LATN" => "SH",
        tag => tag.split('-').next()?,
    };
    (primary.len() == 2 && primary.bytes().all(|byte| byte.is_ascii_alphanumeric())).then(|| primary.to_owned())
}

/// Whether a row's language is the main one. A row that states none is.
pub(super) fn is(stated: &str, main: &str) -> bool {
    stated.trim().is_empty() || code(stated).is_some_and(|code| code == main)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_spelling_gives_two_letters() {
        for (stated, code) in
            [("E", "EN"), ("e", "EN"), ("3", "KO"), ("d", "SH"), ("de", "DE"), ("en-GB", "EN"), ("zh-Hant", "ZF")]
        {
            assert_eq!(super::code(stated).as_deref(), Some(code));
        }
        assert_eq!([super::code(""), super::code("English"), super::code("?")], [None, None, None]);
    }
}
