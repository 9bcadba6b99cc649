//! The version in which a deprecation says that something goes.

use crate::model::Name;

#[derive(Debug, Clone, PartialEq)]
pub enum Removal {
    /// "will be removed in 3.0", or with the name of a project: "removed in Shop 3.0".
    Numbered { project: Option<Name>, number: Name },
    /// The digits in `RemovedInShop30Warning`, which mean 3.0 or 30.
    Digits(Name),
}

const VERBS: [&str; 8] =
    ["remove", "removed", "removal", "dropped", "deleted", "gone", "away", "until"];
const LINKS: [&str; 15] = [
    "in", "from", "with", "by", "at", "as", "of", "the", "starting", "version", "release", "next",
    "major", "f", "entirely",
];

/// All that a docstring, or code with its messages, says.
pub fn stated_in(text: &str) -> Vec<Removal> {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '.';
    let words = text.split(|letter| !is_in_word(letter)).map(|word| word.trim_matches('.'));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();

    let mut found = Vec::new();
    for (position, word) in words.iter().enumerate() {
        if let Some((_, rest)) = word.split_once("RemovedIn") {
            let digits = rest.trim_matches(|letter: char| !letter.is_ascii_digit());
            found.extend((!digits.is_empty()).then(|| Removal::Digits(digits.into())));
        } else if is_among(word, &VERBS) {
            found.extend(after_verb(&words[position + 1..]));
        }
    }
    found
}

fn is_among(word: &str, known: &[&str]) -> bool {
    known.iter().any(|other| other.eq_ignore_ascii_case(word))
}

fn after_verb(words: &[&str]) -> Option<Removal> {
    let number = |word: &str| {
        let digits = word.trim_start_matches(['v', 'V']).trim_end_matches(".x");
        digits.starts_with(|first: char| first.is_ascii_digit()).then(|| Name::from(digits))
    };
    let mut rest = words.iter().take(8).filter(|word| !is_among(word, &LINKS));
    let (first, second) = (*rest.next()?, rest.next().copied());

    // "removed in 6 months" and "remove 1 item" name no version.
    let is_a_span = second
        .is_some_and(|word| is_among(word, &["days", "weeks", "months", "years", "releases"]));
    let has_link = is_among(words[0], &LINKS) || first.contains('.');
    match number(first) {
        Some(number) => {
            (has_link && !is_a_span).then_some(Removal::Numbered { project: None, number })
        }
        None => Some(Removal::Numbered { project: Some(first.into()), number: number(second?)? }),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_is_found_however_it_is_worded() {
        let numbered = |project: Option<&str>, number: &str| {
            vec![Removal::Numbered { project: project.map(Name::from), number: number.into() }]
        };
        let texts = [
            ("deprecated since 1.2, and will be removed in 3.0.", numbered(None, "3.0")),
            ("'it will be removed in '\n f'version v3'", numbered(None, "3")),
            ("@deprecated(since='1.0', removed_in='2.1')", numbered(None, "2.1")),
            ("to be dropped from Shop 4.x", numbered(Some("Shop"), "4")),
            ("warn('', errors.RemovedInShop90Warning)", vec![Removal::Digits("90".into())]),
            ("will be removed in a future release", Vec::new()),
            ("will be removed in 6 months", Vec::new()),
            ("items.remove(3)", Vec::new()),
        ];
        for (text, expected) in texts {
            assert_eq!(stated_in(text), expected, "{text}");
        }
    }
}
