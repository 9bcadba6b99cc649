//! Keeps users' text from being taken for a command by a CI system that reads the log.

/// GitHub and Azure Pipelines obey these anywhere in a line.
const COMMAND_MARKS: [&str; 2] = ["##[", "##vso["];

/// `bracket` is how the format at hand escapes `[`.
pub fn without_marks(text: &str, bracket: &str) -> String {
    let defuse = |text: String, mark: &str| text.replace(mark, &mark.replace('[', bracket));
    COMMAND_MARKS.into_iter().fold(text.to_owned(), defuse)
}

/// GitHub also obeys a line that begins with `::`, however far it is indented.
pub fn inert(text: &str) -> String {
    let mut out = String::new();
    for line in without_marks(text, "\\x5b").split_inclusive('\n') {
        if line.trim_start().starts_with("::") {
            out += &line.replacen("::", ":\\x3a", 1);
        } else {
            out += line;
        }
    }
    out
}
