//! The scripts that zvic writes.

use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result};

use crate::source::replace::EditLock;

pub struct Hook {
    pub name: &'static str,
    /// What zvic is run with.
    pub arguments: &'static str,
    /// Only a file with exactly this text, or an earlier one, is taken to be ours.
    script: &'static str,
    earlier: &'static [&'static str],
}

pub const HOOKS: [Hook; 2] = [
    Hook {
        name: "pre-commit",
        arguments: "check",
        script: include_str!("../../hooks/pre-commit"),
        earlier: &[],
    },
    Hook {
        name: "pre-push",
        arguments: "hook pre-push",
        script: include_str!("../../hooks/pre-push"),
        earlier: &[include_str!("../../hooks/earlier/pre-push-1")],
    },
];

/// Goes into a script that other repositories run too.
const ONLY_WHERE_INSTALLED: &str =
    "[ -e \"$record\" ] || exit 0 # zvic is not installed in this repository\n";

pub enum Found {
    Nothing,
    Ours { is_shared: bool },
    Foreign(String),
}

impl Hook {
    /// git tells it on standard input what is being pushed.
    pub fn has_input(&self) -> bool {
        self.name == "pre-push"
    }

    fn text(&self, is_shared: bool) -> String {
        let text = self.script.replace("\r\n", "\n");
        if is_shared {
            text.replace("zvic=\n", &format!("{ONLY_WHERE_INSTALLED}zvic=\n"))
        } else {
            text
        }
    }

    pub fn find(&self, path: &Path) -> Result<Found> {
        let bytes = match std::fs::read(path) {
            Err(error)
                if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) =>
            {
                return Ok(if path.is_symlink() {
                    Found::Foreign(String::new())
                } else {
                    Found::Nothing
                });
            }
            other => other.with_context(|| format!("cannot read {}", path.display()))?,
        };
        let text = String::from_utf8_lossy(&bytes);
        let is_same = |known: &str| text.lines().eq(known.lines());
        Ok(if is_same(&self.text(true)) {
            Found::Ours { is_shared: true }
        } else if is_same(self.script) || self.earlier.iter().any(|known| is_same(known)) {
            Found::Ours { is_shared: false }
        } else {
            Found::Foreign(text.into_owned())
        })
    }

    pub fn write(&self, path: &Path, is_shared: bool, lock: &EditLock) -> Result<()> {
        let write = || {
            std::fs::create_dir_all(path.parent().unwrap_or(Path::new(".")))?;
            lock.write(path, self.text(is_shared).as_bytes())?;
            #[cfg(unix)]
            std::fs::set_permissions(path, std::os::unix::fs::PermissionsExt::from_mode(0o755))?;
            anyhow::Ok(())
        };
        write().with_context(|| format!("cannot write {}", path.display()))
    }

    /// For someone else's script. The input is copied, since that script may need it too, as Git
    /// LFS does.
    pub fn lines_to_add(&self, zvic: &str) -> Vec<String> {
        if !self.has_input() {
            return vec![format!("{zvic} {} || exit $?", self.arguments)];
        }
        vec![
            r#"refs=$(mktemp); cat >"$refs"; exec <"$refs" 3<"$refs"; rm -f "$refs""#.to_owned(),
            format!(r#"{zvic} {} "$@" <&3 || exit $?"#, self.arguments),
        ]
    }
}

pub fn is_executable(path: &Path) -> bool {
    let Ok(file) = path.metadata() else { return false };
    #[cfg(unix)]
    if std::os::unix::fs::PermissionsExt::mode(&file.permissions()) & 0o111 == 0 {
        return false;
    }
    file.is_file()
}
