//! The least that comparing two revisions can cost: reading and parsing each distinct Python blob
//! outside the tests once, on all cores. scripts/benchmark.py runs it in the repository.

use anyhow::Result;
use rayon::prelude::*;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> Result<()> {
    let repository = gix::discover(".")?;
    let mut blobs = Vec::new();
    for revision in std::env::args().skip(1) {
        let files = repository
            .rev_parse_single(revision.as_str())?
            .object()?
            .peel_to_tree()?
            .traverse()
            .breadthfirst
            .files()?;
        let is_source = |path: &str| {
            path.ends_with(".py") && !path.contains("/tests/") && !path.contains("/test_")
        };
        blobs.extend(
            files
                .into_iter()
                .filter(|file| is_source(&file.filepath.to_string()))
                .map(|file| (file.filepath, file.oid)),
        );
    }
    blobs.sort();
    blobs.dedup();
    let shared = repository.into_sync();
    let parse = |repository: &mut gix::Repository, (_, id): &(_, gix::ObjectId)| -> Result<usize> {
        let blob = repository.find_object(*id)?;
        ruff_python_parser::parse_module(std::str::from_utf8(&blob.data)?)?;
        Ok(blob.data.len())
    };
    let bytes: usize =
        blobs.par_iter().map_init(|| shared.to_thread_local(), parse).sum::<Result<_>>()?;
    println!("{} blobs, {bytes} bytes", blobs.len());
    Ok(())
}
