//! lefthook, which replaces a hook that its settings name, and runs only what they list.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use serde_json::Value;

use super::Standing;
use super::script::{self, Found, Hook};
use super::shell::{self, Reach, Runner};
use crate::extract::decode;
use crate::model::join;
use crate::project::yaml;
use crate::source::replace::EditLock;

const STEMS: [&str; 3] = ["lefthook", ".lefthook", ".config/lefthook"];
const ENDINGS: [&str; 5] = ["yml", "yaml", "toml", "json", "jsonc"];

struct Settings {
    path: PathBuf,
    document: Value,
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
                let mut settings = Self { path, document: Value::Null };
                let failed = || format!("cannot read {}", settings.path.display());
                settings.document = settings.parse().with_context(failed)?;
                all.push(settings);
            }
        }
        Ok(all)
    }

    fn parse(&self) -> Result<Value> {
        let text = decode::lossy_text(&std::fs::read(&self.path)?);
        match self.format() {
            "toml" => Ok(toml::from_str(&text)?),
            // JSON is YAML, once its comments are gone.
            "json" | "jsonc" => {
                let is_comment = |line: &&str| line.trim_start().starts_with("//");
                let code = text.lines().filter(|line| !is_comment(line));
                yaml::parse(&join(code.map(|line| line.split(" // ").next().unwrap_or(line)), " "))
            }
            _ => yaml::parse(&text),
        }
    }

    fn format(&self) -> &str {
        self.path.extension().and_then(|ending| ending.to_str()).unwrap_or_default()
    }

    /// The commands, scripts and jobs of a hook that are not switched off, each with its key.
    fn tasks(&self, hook: &Hook) -> Vec<(&str, &Value)> {
        let mut tasks = Vec::new();
        let mut pending = vec![("", &self.document[hook.name])];
        while let Some((key, value)) = pending.pop() {
            match value {
                Value::Object(_) if value["skip"] == true => {}
                Value::Object(entries) => {
                    tasks.push((key, value));
                    pending.extend(entries.iter().map(|(key, value)| (key.as_str(), value)));
                }
                Value::Array(items) => pending.extend(items.iter().map(|item| ("", item))),
                _ => {}
            }
        }
        tasks
    }

    fn lists_our_script(&self, hook: &Hook) -> bool {
        self.tasks(hook).into_iter().any(|(key, task)| {
            let is_ours = key == "zvic" || task["script"] == "zvic";
            is_ours
                && task["runner"].is_string()
                && (!hook.has_input() || task["use_stdin"] == true)
        })
    }

    /// lefthook skips a command when no files are pushed, as with a tag. It never skips a script.
    fn has_own_command(&self, hook: &Hook) -> bool {
        let mut commands =
            self.tasks(hook).into_iter().filter_map(|(_, task)| task["run"].as_str());
        !hook.has_input() && commands.any(|run| run.lines().any(|line| shell::invokes(line, hook)))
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
    let configured = all.iter().find_map(|settings| settings.document["source_dir"].as_str());
    let folder = configured.filter(|path| !path.starts_with('/') && !path.contains(".."));
    Ok(top.join(folder.unwrap_or(".lefthook")).join(hook.name).join("zvic"))
}

/// The settings that have lefthook run zvic for this hook.
pub fn mention(top: &Path, hook: &Hook) -> Result<Option<PathBuf>> {
    let mentions = |settings: &Settings| settings.document[hook.name].to_string().contains("zvic");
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
    let is_configured = all.iter().any(|settings| settings.document.get(hook.name).is_some());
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
