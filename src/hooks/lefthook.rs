//! lefthook, which replaces a hook that its settings name, and runs only what they list.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use super::Standing;
use super::script::{self, Found, Hook};
use super::shell::{self, Reach, Runner};
use crate::source::replace::EditLock;

const STEMS: [&str; 3] = ["lefthook", ".lefthook", ".config/lefthook"];
const ENDINGS: [&str; 5] = ["yml", "yaml", "toml", "json", "jsonc"];

struct Settings {
    path: PathBuf,
    text: String,
}

impl Settings {
    /// The shared file, then the user's own.
    fn read_all(top: &Path) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for suffix in ["", "-local"] {
            let mut paths = STEMS.iter().flat_map(|stem| {
                ENDINGS.map(|ending| top.join(format!("{stem}{suffix}.{ending}")))
            });
            if let Some(path) = paths.find(|path| path.is_file()) {
                let bytes = std::fs::read(&path)
                    .with_context(|| format!("cannot read {}", path.display()))?;
                all.push(Self { path, text: String::from_utf8_lossy(&bytes).into_owned() });
            }
        }
        Ok(all)
    }

    fn format(&self) -> &str {
        self.path.extension().and_then(|ending| ending.to_str()).unwrap_or_default()
    }

    /// The lines that belong to one hook, without comments.
    fn section(&self, hook: &Hook) -> Vec<String> {
        if let Ok(document) = serde_json::from_str::<serde_json::Value>(&self.text) {
            let text =
                document.get(hook.name).map(|section| format!("{section:#}")).unwrap_or_default();
            return text.lines().map(str::to_owned).collect();
        }
        let mut lines = Vec::new();
        let mut is_inside = false;
        for line in self.text.lines().filter(|line| !line.trim_start().starts_with('#')) {
            let is_heading = match self.format() {
                "toml" => line.starts_with('['),
                _ => line.starts_with(|first: char| !first.is_whitespace()),
            };
            if is_heading {
                is_inside =
                    line.trim_start_matches(['[', '"', '\'', '\u{feff}']).starts_with(hook.name);
            }
            if is_inside {
                lines.push(line.to_owned());
            }
        }
        lines
    }

    fn lists_our_script(&self, hook: &Hook) -> bool {
        let section = self.section(hook);
        let has = |word: &str| section.iter().any(|line| line.contains(word));
        let names_it =
            section.iter().any(|line| line.contains("zvic") && !shell::invokes(line, hook));
        has("script") && names_it && has("runner") && (!hook.has_input() || has("use_stdin"))
    }

    /// lefthook skips a command when no files are pushed, as with a tag. It never skips a script.
    fn has_own_command(&self, hook: &Hook) -> bool {
        !hook.has_input() && self.section(hook).iter().any(|line| shell::invokes(line, hook))
    }

    fn entry_for(&self, hook: &Hook) -> Vec<String> {
        let name = hook.name;
        let mut lines = match self.format() {
            "toml" => vec![
                format!("[{name}.scripts.zvic]"),
                "runner = \"sh\"".into(),
                "use_stdin = true".into(),
            ],
            "json" | "jsonc" => {
                let input = if hook.has_input() { r#", "use_stdin": true"# } else { "" };
                return vec![format!(
                    r#""{name}": {{"scripts": {{"zvic": {{"runner": "sh"{input}}}}}}}"#
                )];
            }
            _ => [
                &format!("{name}:"),
                "  scripts:",
                "    zvic:",
                "      runner: sh",
                "      use_stdin: true",
            ]
            .map(str::to_owned)
            .into(),
        };
        if !hook.has_input() {
            lines.pop();
        }
        lines
    }
}

pub fn script_path(top: &Path, hook: &Hook) -> Result<PathBuf> {
    let all = Settings::read_all(top)?;
    let is_noise = |letter: char| " \"',:=".contains(letter);
    let configured = all.iter().flat_map(|settings| settings.text.lines()).find_map(|line| {
        let value = line.trim_start_matches(is_noise).strip_prefix("source_dir")?;
        value.starts_with(is_noise).then(|| value.trim_matches(is_noise))
    });
    let folder = configured.filter(|path| !path.starts_with('/') && !path.contains(".."));
    Ok(top.join(folder.unwrap_or(".lefthook")).join(hook.name).join("zvic"))
}

/// The settings that have lefthook run zvic for this hook.
pub fn mention(top: &Path, hook: &Hook) -> Result<Option<PathBuf>> {
    let mentions =
        |settings: &Settings| settings.section(hook).iter().any(|line| line.contains("zvic"));
    Ok(Settings::read_all(top)?.into_iter().find(mentions).map(|settings| settings.path))
}

/// `None` if lefthook leaves this hook alone.
pub fn install(
    top: &Path,
    hook: &Hook,
    entry: &Path,
    found: &Found,
    lock: &EditLock,
) -> Result<Option<Standing>> {
    let all = Settings::read_all(top)?;
    let is_active = matches!(found, Found::Foreign(text) if text.contains("call_lefthook"));
    let is_configured = all.iter().any(|settings| !settings.section(hook).is_empty());
    let Some(shared) = all.first().filter(|_| is_active || is_configured) else { return Ok(None) };
    let running = match all.iter().find(|settings| settings.has_own_command(hook)) {
        Some(settings) => Standing::RunsAlready(settings.path.clone()),
        None => {
            let path = script_path(top, hook)?;
            match hook.find(&path)? {
                Found::Foreign(text) if shell::reach(&text, hook, Runner::Git) == Reach::Runs => {}
                Found::Foreign(_) => {
                    bail!("{} is in the way, and does not run zvic; move it", path.display())
                }
                _ => hook.write(&path, false, lock)?,
            }
            if !all.iter().any(|settings| settings.lists_our_script(hook)) {
                let sentence = format!(
                    "lefthook manages the {} hook. zvic wrote {} for it to run. Merge this into {}:",
                    hook.name,
                    path.display(),
                    shared.path.display()
                );
                return Ok(Some(Standing::Needs { sentence, lines: shared.entry_for(hook) }));
            }
            Standing::Installed(path)
        }
    };
    if is_active && script::is_executable(entry) {
        return Ok(Some(running));
    }
    let sentence = format!(
        "{} is not lefthook's yet, so its settings do nothing. Have it made, with:",
        entry.display()
    );
    Ok(Some(Standing::Needs { sentence, lines: vec!["lefthook install".to_owned()] }))
}
