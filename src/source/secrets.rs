//! Keeps credentials out of what zvic prints.

/// The text with `****` for the login and the query of each URL in it. Either may be a token.
pub fn masked(text: &str) -> String {
    let mut parts = text.split("://");
    let mut safe = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (url, rest) = part.split_at(part.find(char::is_whitespace).unwrap_or(part.len()));
        safe += "://";

        // A password may hold a `/` that was not escaped, and a path may end in `@revision`.
        let host_end = url.find('/').unwrap_or(url.len());
        let has_password = |at: &usize| url[..host_end].contains(':') && *at > host_end;
        let login_end = url[..host_end].rfind('@').or(url.find('@').filter(has_password));
        let place = login_end.map_or(url, |at| &url[at..]);
        safe += if login_end.is_some() { "****" } else { "" };

        match place.split_once('?') {
            Some((start, _)) => safe += &format!("{start}?****"),
            None => safe += place,
        }
        safe += rest;
    }
    safe
}

#[cfg(test)]
mod tests {
    #[test]
    fn logins_and_queries_are_masked_and_the_rest_stays() {
        let forms = [
            ("at https://me:pw@host/a now", "at https://****@host/a now"),
            ("git+https://token@host/a.git@v1", "git+https://****@host/a.git@v1"),
            ("https://me:p@w@host", "https://****@host"),
            ("https://me:p/w@host/a", "https://****@host/a"),
            ("https://host/a.whl?key=pw failed", "https://host/a.whl?**** failed"),
            ("https://host/a.git@v1 and a@b", "https://host/a.git@v1 and a@b"),
        ];
        for (text, safe) in forms {
            assert_eq!(super::masked(text), safe);
        }
    }
}
