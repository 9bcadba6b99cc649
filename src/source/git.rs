//! A git repository: opening it, naming commits, and saying what is wrong with it.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, bail};
use gix::ObjectId;

use super::replace::EditLock;
use super::{Snapshot, Unlisted, index, is_relevant, tree, worktree};
use crate::extract::{Unreadable, limits};

pub const UNSHALLOW: &str = "git fetch --unshallow --tags";

pub struct Repository {
    pub(super) git: gix::Repository,
    pub(super) commit_graph: OnceCell<Option<gix::commitgraph::Graph>>,
    index: OnceCell<Arc<gix::index::File>>,
}

/// From this, each thread gets a repository of its own.
pub struct SharedRepository(gix::ThreadSafeRepository);

impl SharedRepository {
    pub fn local(&self) -> Repository {
        Repository::of(self.0.to_thread_local())
    }
}

impl Repository {
    /// Opens the repository around the current folder, honoring `GIT_DIR` and `GIT_INDEX_FILE`.
    pub fn open() -> Result<Self> {
        let here = std::env::current_dir().context("cannot read the current folder")?;

        // To git, a ceiling directory that is not above this folder is no error.
        let search = gix::discover::upwards::Options {
            match_ceiling_dir_or_error: false,
            ..Default::default()
        };
        let found = gix::ThreadSafeRepository::discover_with_environment_overrides_opts(
            &here,
            search,
            |options, _| options,
        );
        let mut git = found.map(gix::Repository::from).map_err(|error| {
            let cause = format!("{:#}", anyhow::Error::from(error));
            match cause.contains("Could not find a git repository") {
                true => anyhow!(
                    "{} is not in a git repository; to compare two folders, use `zvic diff --no-index OLD NEW`",
                    here.display()
                ),
                false if cause.to_lowercase().contains("refstorage") => reftable_error(),
                false => anyhow!("cannot open the git repository at {}: {cause}", here.display()),
            }
        })?;
        if git
            .config_snapshot()
            .string("extensions.refStorage")
            .is_some_and(|format| format.eq_ignore_ascii_case(b"reftable"))
        {
            return Err(reftable_error());
        }
        if let Some(top) = implied_working_tree(&git, &here) {
            git.set_workdir(top).context("cannot read the working tree")?;
        }
        Ok(Self::of(git))
    }

    fn of(git: gix::Repository) -> Self {
        Self { git, commit_graph: OnceCell::new(), index: OnceCell::new() }
    }

    pub fn shared(&self) -> SharedRepository {
        SharedRepository(self.git.clone().into_sync())
    }

    pub fn workdir(&self) -> Option<&Path> {
        self.git.workdir()
    }

    /// The folder that all linked worktrees share.
    pub fn common_dir(&self) -> &Path {
        self.git.common_dir()
    }

    pub fn lock_for_editing(&self) -> Result<EditLock> {
        EditLock::acquire(self.common_dir())
    }

    /// The current folder within the working tree: empty, or ending in `/`.
    pub fn prefix(&self) -> String {
        let prefix = self.git.prefix().ok().flatten().unwrap_or(Path::new(""));
        prefix.iter().map(|part| format!("{}/", part.to_string_lossy())).collect()
    }

    /// From the current folder to the top of the working tree: empty, or such as `../../`.
    pub fn way_to_top(&self) -> String {
        "../".repeat(self.prefix().matches('/').count())
    }

    pub fn is_shallow(&self) -> bool {
        self.git.is_shallow().unwrap_or(true)
    }

    pub fn is_sparse(&self) -> bool {
        self.git.config_snapshot().boolean("core.sparseCheckout") == Some(true)
    }

    /// Where git looks for hooks.
    pub fn hooks_folder(&self) -> Result<PathBuf> {
        let configured = self
            .git
            .config_snapshot()
            .trusted_path("core.hooksPath")
            .context("cannot read core.hooksPath")?;
        Ok(match configured {
            Some(path) => self.workdir().unwrap_or(self.git.git_dir()).join(path),
            None => self.git.common_dir().join("hooks"),
        })
    }

    /// Whether the user's or the system's settings give every repository the same folder of hooks.
    pub fn has_global_hooks(&self) -> bool {
        let config = self.git.config_snapshot();
        let is_own = |file: &gix::config::file::Metadata| {
            file.source.kind() == gix::config::source::Kind::Repository
        };
        let is_absolute = config
            .trusted_path("core.hooksPath")
            .ok()
            .flatten()
            .is_some_and(|path| path.is_absolute());
        is_absolute && config.plumbing().string_filter("core.hooksPath", is_own).is_none()
    }

    /// The commit of `HEAD`, unless nothing is committed yet.
    pub fn head(&self) -> Result<Option<ObjectId>> {
        if self.git.head().context("cannot read HEAD")?.is_unborn() {
            Ok(None)
        } else {
            self.commit("HEAD").map(Some)
        }
    }

    /// The commits being merged into `HEAD`.
    pub fn merge_heads(&self) -> Result<Vec<ObjectId>> {
        match std::fs::read_to_string(self.git.git_dir().join("MERGE_HEAD")) {
            Ok(text) => text.lines().map(|line| self.commit(line.trim())).collect(),
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(Vec::new()),
            Err(error) => Err(error).context("cannot read MERGE_HEAD"),
        }
    }

    fn object(&self, revision: &str) -> Result<gix::Object<'_>> {
        let resolved = if is_for_git_to_resolve(revision) { &ask_git(revision)? } else { revision };
        let spec = self.git.rev_parse(resolved).map_err(|error| {
            let cause = format!("{:#}", anyhow::Error::from(error));
            let lower = cause.to_lowercase();
            match () {
                () if self.git.head().is_ok_and(|head| head.is_unborn()) => anyhow!("unknown revision `{revision}`: the current branch has no commits yet"),
                () if self.is_shallow() => anyhow!("unknown revision `{revision}`; this is a shallow clone, so run `{UNSHALLOW}` if the revision exists upstream"),
                () if let Some(damage) = revision.split(['~', '^']).next().and_then(|start| self.damage_behind(start)) => anyhow!("cannot resolve `{revision}`: {damage}"),
                () if lower.contains("ambiguous") => anyhow!("revision `{revision}` is ambiguous: {cause}"),
                () => anyhow!("unknown revision `{revision}`"),
            }
        })?;
        let gix::revision::plumbing::Spec::Include(id) = spec.detach() else {
            bail!("`{revision}` is a set of commits, where one revision is needed");
        };
        let peeled = self.git.find_object(id).and_then(|object| object.peel_tags_to_end());
        peeled
            .map_err(|error| anyhow!("cannot read `{revision}`: {}", damage(&self.git, id, error)))
    }

    /// The first commit along the first parents that cannot be read.
    fn damage_behind(&self, revision: &str) -> Option<String> {
        let named = self
            .git
            .find_reference(revision)
            .ok()
            .and_then(|mut reference| Some(reference.follow_to_object().ok()?.detach()));
        let mut id = named.or_else(|| Some(self.git.rev_parse_single(revision).ok()?.detach()))?;
        loop {
            match self.git.find_object(id) {
                Ok(object) => id = object.peel_to_commit().ok()?.parent_ids().next()?.detach(),
                Err(error) => return Some(damage(&self.git, id, error)),
            }
        }
    }

    pub fn commit(&self, revision: &str) -> Result<ObjectId> {
        self.commit_if_any(revision)?.with_context(|| format!("`{revision}` is not a commit"))
    }

    /// `None` for a tree or a blob, which can be tagged too.
    pub fn commit_if_any(&self, revision: &str) -> Result<Option<ObjectId>> {
        let object = self.object(revision)?;
        Ok((object.kind == gix::object::Kind::Commit).then_some(object.id))
    }

    pub fn merge_base(&self, one: &str, other: &str) -> Result<ObjectId> {
        let base = self.git.merge_base(self.commit(one)?, self.commit(other)?);
        match base {
            Ok(Some(base)) => Ok(base.detach()),
            _ if self.is_shallow() => {
                bail!(
                    "no merge base of `{one}` and `{other}` in this shallow clone; run `{UNSHALLOW}`"
                )
            }
            Ok(None) => bail!("`{one}` and `{other}` have no common ancestor"),
            Err(error) => bail!(
                "cannot find the merge base of `{one}` and `{other}`: {error}; {}",
                mend(&self.git)
            ),
        }
    }

    /// A commit, or a tree such as `HEAD:src`.
    pub fn revision(&self, revision: &str) -> Result<Snapshot> {
        self.snapshot(self.object(revision)?.id, revision)
    }

    pub fn snapshot(&self, id: ObjectId, label: &str) -> Result<Snapshot> {
        let object = self
            .git
            .find_object(id)
            .map_err(|error| anyhow!("cannot read {label}: {}", damage(&self.git, id, error)))?;
        let (commit, root) = match object.kind {
            gix::object::Kind::Commit => (
                Some(id),
                object
                    .into_commit()
                    .tree_id()
                    .with_context(|| format!("cannot read {label}; {}", mend(&self.git)))?
                    .detach(),
            ),
            gix::object::Kind::Tree => (None, id),
            kind => bail!("`{label}` is a {kind}, not a commit"),
        };
        let files =
            tree::list(&self.git, root, b"", self.index.get().map(Arc::as_ref), is_relevant)
                .with_context(|| format!("cannot read {label}"))?;
        Ok(Snapshot { commit, unlisted: Unlisted::Tree(root), ..self.with_files(label, files) })
    }

    /// `HEAD`, or nothing before the first commit.
    pub fn head_snapshot(&self) -> Result<Snapshot> {
        self.head()?
            .map_or_else(|| Ok(Snapshot::empty("no commit")), |head| self.snapshot(head, "HEAD"))
    }

    pub fn staged(&self) -> Result<Snapshot> {
        let index = self.index()?;
        let files = index::list(&self.git, index, is_relevant)?;
        Ok(Snapshot {
            unlisted: Unlisted::Index(index.clone()),
            ..self.with_files("staged", files)
        })
    }

    pub fn working_tree(&self) -> Result<Snapshot> {
        let files = worktree::list(&self.git, self.index()?, is_relevant)?;
        let unlisted =
            self.workdir().map_or(Unlisted::Nowhere, |top| Unlisted::Disk(top.to_owned()));
        Ok(Snapshot { unlisted, ..self.with_files("working tree", files) })
    }

    fn with_files(&self, label: &str, files: Vec<super::File>) -> Snapshot {
        Snapshot::new(label, files, Some(self.git.clone().into_sync()))
    }

    fn index(&self) -> Result<&Arc<gix::index::File>> {
        if self.workdir().is_none() {
            bail!("this is a bare repository, with no index or working tree; name two revisions");
        }
        if let Some(index) = self.index.get() {
            return Ok(index);
        }
        let index = index::open(&self.git)?;
        Ok(self.index.get_or_init(|| Arc::new(index)))
    }
}

/// git runs hooks with `GIT_DIR` alone when its folder lies outside the working tree. That is then
/// the current folder, or the one above it whose `.git` file leads there.
fn implied_working_tree(git: &gix::Repository, here: &Path) -> Option<PathBuf> {
    let config = git.config_snapshot();
    let is_stated =
        std::env::var_os("GIT_WORK_TREE").is_some() || config.string("core.worktree").is_some();
    if is_stated || std::env::var_os("GIT_DIR").is_none() {
        return None;
    }

    let real = |path: &Path| dunce::canonicalize(path).ok();
    let linking = here.ancestors().find(|folder| {
        let target = gix::discover::path::from_gitdir_file(&folder.join(".git"));
        target.is_ok_and(|target| real(&target) == real(git.git_dir()))
    });
    let is_missing = git.workdir().is_none() && config.boolean("core.bare") == Some(false);
    linking.or(is_missing.then_some(here)).map(Path::to_owned)
}

/// Searches of messages, dates and upstream branches, which gix does not read as git does.
fn is_for_git_to_resolve(revision: &str) -> bool {
    let is_position = |selector: &str| {
        selector.split_once('}').is_some_and(|(inside, _)| inside.parse::<i16>().is_ok())
    };
    revision.starts_with(":/")
        || revision.contains("^{/")
        || revision.split("@{").skip(1).any(|selector| !is_position(selector))
}

fn ask_git(revision: &str) -> Result<String> {
    let output = Command::new("git")
        .args(["rev-parse", "--verify", "--quiet", "--end-of-options", revision])
        .output()
        .with_context(|| format!("cannot run git, which is needed to resolve `{revision}`"))?;
    if !output.status.success() {
        bail!("unknown revision `{revision}`");
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn reftable_error() -> anyhow::Error {
    anyhow!(
        "this repository keeps its refs in the reftable format, which zvic cannot read; convert it with `git refs migrate --ref-format=files`"
    )
}

pub(super) fn read_blob(git: &gix::Repository, id: ObjectId) -> Result<Vec<u8>, Unreadable> {
    let failed = |error| Unreadable::unavailable(damage(git, id, error));
    limits::check_size(git.find_header(id).map_err(failed)?.size())?;
    Ok(git.find_object(id).map_err(failed)?.detach().data)
}

/// Says why an object cannot be read, and how to mend that.
pub(super) fn damage(git: &gix::Repository, id: ObjectId, error: gix::Error) -> String {
    match git.has_object(id) {
        true => format!("git object {id} is corrupt ({error}); {}", mend(git)),
        false if is_partial(git) => format!(
            "git object {id} is not in this partial clone; fetch everything with `git fetch --refetch --no-filter`"
        ),
        false => format!("git object {id} is missing; {}", mend(git)),
    }
}

fn mend(git: &gix::Repository) -> String {
    match git.is_shallow() {
        Ok(true) => format!("this is a shallow clone, so run `{UNSHALLOW}`"),
        _ => "run `git fsck --full` to find the damage, and `git fetch --refetch` to restore it"
            .to_owned(),
    }
}

fn is_partial(git: &gix::Repository) -> bool {
    let config = git.config_snapshot();
    let promises = |remote: &gix::bstr::BStr| {
        config.boolean(format!("remote.{remote}.promisor").as_str()) == Some(true)
    };
    config.string("extensions.partialClone").is_some()
        || git.remote_names().iter().any(|remote| promises(remote.as_ref()))
}
