//! Reads wheels and sdists in memory.

use std::io::{BufReader, Read};
use std::path::Path;

use anyhow::{Context, Result, bail};

use super::{Content, File, Snapshot, Unlisted, folder, is_document, is_native, is_relevant};
use crate::extract::limits::{MAX_FILE_BYTES, check_size};

const MAX_SOURCE_BYTES: u64 = 1 << 30;
const MAX_UNPACKED_BYTES: u64 = 4 << 30;

pub fn is_archive(path: &Path) -> bool {
    [".whl", ".zip", ".tar.gz", ".tgz", ".tar"]
        .iter()
        .any(|ending| path.to_string_lossy().ends_with(ending))
}

pub fn snapshot(path: &Path) -> Result<Snapshot> {
    let label = path.display().to_string();
    let file =
        BufReader::new(std::fs::File::open(path).with_context(|| format!("cannot open {label}"))?);
    let mut members = Members::default();
    let read = match path.extension().and_then(|extension| extension.to_str()) {
        Some("whl" | "zip") => members.read_zip(file),
        Some("tar") => members.read_tar(file),
        _ => members.read_tar(flate2::read::MultiGzDecoder::new(file)),
    };
    read.with_context(|| format!("cannot read the archive {label}"))?;
    Ok(finish(members, &label, label.ends_with(".whl")))
}

/// What an installer has put into a folder of its own. All of it is read, so the folder may go.
pub fn unpacked_wheel(root: &Path) -> Result<Snapshot> {
    let mut members = Members::default();
    let is_wanted = |path: &[u8]| is_relevant(path) || is_document(path);
    for file in folder::walk(root, is_wanted, &mut |_, _| Ok(true))? {
        let path = root.join(&file.path);
        // Installers put commands there.
        if !file.path.starts_with("bin/") {
            let opened = std::fs::File::open(&path).with_context(|| path.display().to_string())?;
            members.add(file.path.as_bytes(), opened, false)?;
        }
    }
    if !members.files.iter().any(|file| file.path.ends_with(".dist-info/METADATA")) {
        bail!("{} holds no installed wheel", root.display());
    }
    Ok(finish(members, &root.display().to_string(), true))
}

fn finish(mut members: Members, label: &str, is_installed: bool) -> Snapshot {
    if is_installed {
        install_wheel(&mut members.files)
    } else {
        strip_top_folder(&mut members.files)
    }
    let is_listed = |file: &File| file.is_link || is_relevant(file.path.as_bytes());
    let (files, documents): (_, Vec<File>) = members.files.into_iter().partition(is_listed);
    let unlisted = Unlisted::Documents(documents.into());
    Snapshot { is_installed, unlisted, ..Snapshot::new(label, files, None) }
}

#[derive(Default)]
struct Members {
    files: Vec<File>,
    bytes: u64,
}

impl Members {
    fn read_zip(&mut self, file: BufReader<std::fs::File>) -> Result<()> {
        let mut archive = zip::ZipArchive::new(file)?;
        for position in 0..archive.len() {
            let member = archive.by_index(position)?;
            let (name, is_link) = (member.name_raw().to_vec(), member.is_symlink());
            self.add(&name, member, is_link)?;
        }
        Ok(())
    }

    fn read_tar(&mut self, stream: impl Read) -> Result<()> {
        let mut archive = tar::Archive::new(stream.take(MAX_UNPACKED_BYTES));
        for member in archive.entries()? {
            let member = member?;
            let name = member.path_bytes().into_owned();
            match member.link_name_bytes() {
                Some(target) if member.header().entry_type().is_symlink() => {
                    self.add(&name, &target[..], true)?
                }
                Some(target) => {
                    let original = self.files.iter().find(|file| file.path.as_bytes() == &*target);
                    self.files.extend(
                        original.map(|file| File::new(&name, file.content.clone(), file.is_link)),
                    );
                }
                None if member.header().entry_type().is_file() => self.add(&name, member, false)?,
                None => {}
            }
        }
        // The checksum comes last, and is checked only when the stream is read to its end.
        let mut rest = archive.into_inner();
        std::io::copy(&mut rest, &mut std::io::sink())?;
        if rest.limit() == 0 {
            bail!("it unpacks to more than the limit of {} GiB", MAX_UNPACKED_BYTES >> 30);
        }
        Ok(())
    }

    fn add(&mut self, name: &[u8], member: impl Read, is_link: bool) -> Result<()> {
        if !is_link && !is_relevant(name) && !is_document(name) {
            return Ok(());
        }
        let mut bytes = Vec::new();
        let is_cython = name.ends_with(b".pyx") || name.ends_with(b".pxi");
        let read = if is_native(name) && !is_cython && !is_link {
            checksum(member, &mut bytes)
        } else {
            member.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes).map(drop)
        };
        read.with_context(|| String::from_utf8_lossy(name).into_owned())?;
        self.bytes += bytes.len() as u64;
        if self.bytes > MAX_SOURCE_BYTES {
            bail!("it holds more than the limit of {} GiB of source", MAX_SOURCE_BYTES >> 30);
        }
        let content = check_size(bytes.len() as u64).map_or_else(
            |error| Content::Refused(error.message),
            |()| Content::Memory(bytes.into()),
        );
        self.files.push(File::new(name.strip_prefix(b"./").unwrap_or(name), content, is_link));
        Ok(())
    }
}

/// Stands in for a file that may be huge, and is only ever compared.
fn checksum(member: impl Read, into: &mut Vec<u8>) -> std::io::Result<()> {
    let mut reader = flate2::CrcReader::new(member.take(MAX_UNPACKED_BYTES));
    let length = std::io::copy(&mut reader, &mut std::io::sink())?;
    into.extend(length.to_le_bytes().into_iter().chain(reader.crc().sum().to_le_bytes()));
    Ok(())
}

/// Moves what `NAME.data/purelib` and `platlib` hold to the top, as an installer does.
fn install_wheel(files: &mut [File]) {
    for file in files {
        if let Some((_, rest)) =
            file.path.split_once(".data/purelib/").or(file.path.split_once(".data/platlib/"))
        {
            file.path = rest.to_owned();
        }
    }
}

/// An sdist holds one folder, `NAME-VERSION`.
fn strip_top_folder(files: &mut [File]) {
    let Some(top) =
        files.first().and_then(|file| file.path.split_inclusive('/').next()).map(str::to_owned)
    else {
        return;
    };
    let is_package = files.iter().any(|file| file.path.strip_prefix(&top) == Some("__init__.py"));
    if top.ends_with('/') && !is_package && files.iter().all(|file| file.path.starts_with(&top)) {
        for file in files.iter_mut() {
            file.path.replace_range(..top.len(), "");
        }
    }
}
