//! Tags, the default branch, and what a remote has.

use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use gix::ObjectId;
use rustc_hash::FxHashMap;

use super::folder;
use super::git::{Repository, UNSHALLOW};

const USUAL_DEFAULTS: [&str; 6] = ["main", "master", "trunk", "develop", "devel", "dev"];

pub struct Branch {
    pub name: String,
    /// The local branch and its copies from each remote. Any of them may be behind.
    pub tips: Vec<ObjectId>,
}

impl Repository {
    /// The tags of commits, without `refs/tags/`. One whose object is lost fails when it is used.
    ///
    /// Like git, it passes over a stray file among them, unless that is named as a release is.
    pub fn tags(&self, is_release: &dyn Fn(&str) -> bool) -> Result<Vec<(String, ObjectId)>> {
        let references = self.git.references().context("cannot read the tags")?;
        let mut tags = Vec::new();
        for reference in references.tags().context("cannot read the tags")? {
            let mut reference = match reference {
                Ok(reference) => reference,
                Err(error) => {
                    let broken = self.broken_tags();
                    if let Some(tag) = broken.iter().find(|tag| is_release(tag)) {
                        bail!(
                            "the tag {tag} is damaged; delete its file in refs/tags, and fetch it again"
                        );
                    } else if broken.is_empty() {
                        bail!("cannot read a tag: {error}; run `git fsck`");
                    }
                    continue;
                }
            };
            let name = reference.name().shorten().to_string();
            let target = reference.try_id();
            let Some(id) = reference.peel_to_id().ok().or(target).map(gix::Id::detach) else {
                continue;
            };
            let is_tree_or_blob = self
                .git
                .find_header(id)
                .is_ok_and(|object| object.kind().is_tree() || object.kind().is_blob());
            if !is_tree_or_blob {
                tags.push((name, id));
            }
        }
        Ok(tags)
    }

    /// The files in refs/tags that hold no reference.
    fn broken_tags(&self) -> Vec<String> {
        let folder = self.common_dir().join("refs/tags");
        let files = folder::walk(&folder, |_| true, &mut |_, _| Ok(true)).unwrap_or_default();
        let is_broken =
            |name: &String| self.git.find_reference(&format!("refs/tags/{name}")).is_err();
        files.into_iter().map(|file| file.path).filter(is_broken).collect()
    }

    pub fn has_object(&self, id: ObjectId) -> bool {
        self.git.has_object(id)
    }

    pub fn tagged_commit(&self, tag: &str) -> Result<ObjectId> {
        self.commit(&format!("refs/tags/{tag}"))
    }

    /// The branch that a remote's `HEAD` names, or else one with a usual name.
    pub fn default_branch(&self) -> Option<Branch> {
        let remotes = self.remotes();
        let mut names: Vec<String> =
            remotes.iter().filter_map(|remote| self.head_of(remote)).collect();
        names.extend(
            self.git.config_snapshot().string("init.defaultBranch").map(|name| name.to_string()),
        );
        names.extend(USUAL_DEFAULTS.map(str::to_owned));
        // With a remote, the only branch may be just the one that was cloned.
        if remotes.is_empty() {
            names.extend(self.only_unnumbered_branch());
        }
        names.into_iter().find_map(|name| {
            let copies = remotes.iter().map(|remote| format!("refs/remotes/{remote}/{name}"));
            let tip = |path: String| {
                Some(self.git.find_reference(&path).ok()?.peel_to_id().ok()?.detach())
            };
            let tips: Vec<ObjectId> =
                copies.chain([format!("refs/heads/{name}")]).filter_map(tip).collect();
            (!tips.is_empty()).then_some(Branch { name, tips })
        })
    }

    /// `origin` first.
    fn remotes(&self) -> Vec<String> {
        let mut remotes: Vec<String> =
            self.git.remote_names().iter().map(ToString::to_string).collect();
        remotes.sort_by_key(|remote| remote != "origin");
        remotes
    }

    fn head_of(&self, remote: &str) -> Option<String> {
        let prefix = format!("refs/remotes/{remote}/");
        let head = self.git.find_reference(&format!("{prefix}HEAD")).ok()?;
        Some(head.target().try_name()?.as_bstr().to_string().strip_prefix(&prefix)?.to_owned())
    }

    /// A release branch has a number in its name.
    fn only_unnumbered_branch(&self) -> Option<String> {
        let references = self.git.references().ok()?;
        let mut names: Vec<String> = references
            .local_branches()
            .ok()?
            .flatten()
            .map(|branch| branch.name().shorten().to_string())
            .collect();
        names.retain(|name| !name.contains(|letter: char| letter.is_ascii_digit()));
        names.pop().filter(|_| names.is_empty())
    }

    /// What kind of clone this is and how to complete it, if it may lack tags.
    pub fn hides_tags(&self) -> Option<(&'static str, String)> {
        if self.is_shallow() {
            return Some(("a shallow clone", UNSHALLOW.to_owned()));
        }
        let remote = self.remotes().into_iter().next()?;
        let config = self.git.config_snapshot();
        let setting = |key: &str| config.string(format!("remote.{remote}.{key}").as_str());
        if setting("tagOpt").is_some_and(|option| option.ends_with(b"--no-tags")) {
            let mend = format!("git config --unset remote.{remote}.tagOpt && git fetch --tags");
            return Some(("a clone without tags", mend));
        }
        let refspecs = config.strings(format!("remote.{remote}.fetch").as_str())?;
        let mend = format!("git remote set-branches {remote} '*' && git fetch --tags");
        refspecs
            .iter()
            .all(|refspec| !refspec.contains(&b'*'))
            .then_some(("a clone of one branch", mend))
    }

    /// Where `git push` goes when it is given no remote.
    pub fn usual_remote(&self) -> Option<String> {
        let named = self.git.remote_default_name(gix::remote::Direction::Push);
        named.map(|name| name.to_string()).or_else(|| self.remotes().into_iter().next())
    }

    /// Each with its commit. It asks through git, so that the user's credentials and transports apply.
    pub fn remote_tags(&self, remote: &str) -> Result<FxHashMap<String, ObjectId>> {
        let output = Command::new("git")
            .args(["ls-remote", "--tags", "--", remote])
            .current_dir(self.workdir().unwrap_or(self.git.git_dir()))
            .stdin(Stdio::null())
            .output()
            .context("cannot run `git ls-remote`")?;
        if !output.status.success() {
            bail!("`git ls-remote` failed");
        }
        let listing = String::from_utf8_lossy(&output.stdout);

        // An annotated tag has a second line, `NAME^{}`, which has the commit and replaces the first.
        let tag = |line: &str| {
            let (id, name) = line.split_once("\trefs/tags/")?;
            Some((name.trim_end_matches("^{}").to_owned(), id.parse().ok()?))
        };
        Ok(listing.lines().filter_map(tag).collect())
    }
}
