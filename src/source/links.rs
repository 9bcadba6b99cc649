//! Symbolic links, followed only as far as they stay inside the snapshot.

use super::{Content, File, Snapshot, is_relevant};

/// Links to links are followed this far, which also ends cycles.
const MAX_HOPS: usize = 8;

/// Replaces each link by the file, or the files of the folder, that it leads to.
pub fn resolve(snapshot: &mut Snapshot) {
    if !snapshot.files.iter().any(|file| file.is_link) {
        return;
    }
    let reader = snapshot.reader();
    let text = |file: &File| {
        String::from_utf8_lossy(&reader.read(&file.content).unwrap_or_default()).into_owned()
    };
    let mut found = Vec::new();
    for link in snapshot.files.iter().filter(|file| file.is_link) {
        let mut target = Some(link.path.clone());
        for _ in 0..MAX_HOPS {
            let Some(next) =
                target.as_ref().and_then(|path| snapshot.find(path)).filter(|file| file.is_link)
            else {
                break;
            };
            target = destination(&next.path, &text(next));
        }
        if is_relevant(link.path.as_bytes()) {
            let content = target
                .and_then(|path| snapshot.find(&path))
                .filter(|file| !file.is_link)
                .map(|file| file.content.clone());
            let refused = || {
                Content::Refused(format!(
                    "is a symbolic link to `{}`, which is not a source file inside the tree",
                    text(link)
                ))
            };
            found.push(File {
                path: link.path.clone(),
                content: content.unwrap_or_else(refused),
                is_link: false,
            });
        } else if let Some(folder) =
            target.map(|path| path + "/").filter(|folder| !link.path.starts_with(folder))
        {
            let inside = snapshot.under(&folder).iter().filter(|file| !file.is_link);
            found.extend(inside.map(|file| File {
                path: format!("{}/{}", link.path, &file.path[folder.len()..]),
                ..file.clone()
            }));
        }
    }
    snapshot.files.retain(|file| !file.is_link);
    snapshot.files.extend(found);
    snapshot.files.sort_by(|a, b| a.path.cmp(&b.path));
}

/// The path that a link at `link` names, unless it leaves the tree.
fn destination(link: &str, target: &str) -> Option<String> {
    let mut parts: Vec<&str> = link.split('/').collect();
    parts.pop();
    for part in target.split('/') {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            name => parts.push(name),
        }
    }
    (!target.starts_with('/') && !parts.is_empty()).then(|| parts.join("/"))
}
