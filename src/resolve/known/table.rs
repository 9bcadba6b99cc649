//! Finds a row in a sorted table of tab-separated text, without loading the table.

#[derive(Clone, Copy)]
pub struct Row {
    pub name: &'static str,
    pub kind: &'static str,
    /// The further columns.
    pub rest: &'static str,
}

impl Row {
    pub fn column(self, position: usize) -> &'static str {
        self.rest.split('\t').nth(position).unwrap_or_default()
    }

    pub fn words(self, column: usize) -> impl Iterator<Item = &'static str> {
        self.column(column).split(' ').filter(|word| !word.is_empty())
    }
}

pub fn search(table: &'static str, name: &str) -> Option<Row> {
    let bytes = table.as_bytes();
    let (mut low, mut high) = (0, bytes.len());
    while low < high {
        let middle = low.midpoint(high);
        let start = memchr::memrchr(b'\n', &bytes[low..middle]).map_or(low, |at| low + at + 1);
        let end = memchr::memchr(b'\n', &bytes[middle..]).map_or(bytes.len(), |at| middle + at);
        let (key, rest) = table[start..end].trim_end_matches('\r').split_once('\t')?;
        match key.cmp(name) {
            std::cmp::Ordering::Less => low = end + 1,
            std::cmp::Ordering::Greater => high = start,
            std::cmp::Ordering::Equal => {
                let (kind, rest) = rest.split_once('\t').unwrap_or((rest, ""));
                return Some(Row { name: key, kind, rest });
            }
        }
    }
    None
}
