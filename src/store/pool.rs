//! Work on all cores.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, OnceLock};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::lock;

/// Each thread reserves this much, and touches only what it needs.
pub const STACK_BYTES: usize = 64 << 20;

/// Started only when there is enough to do. Without threads, the work is done on this one.
fn pool() -> Option<&'static ThreadPool> {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    POOL.get_or_init(|| ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().ok()).as_ref()
}

/// The results of `work` in the order of `items`. A thread takes `batch` neighbors at a time, and
/// has its own state. One batch alone is not worth a thread.
pub fn map<T: Sync, S: Default, R: Send>(
    items: &[T],
    batch: usize,
    work: impl Fn(&mut S, &T) -> R + Sync,
) -> Vec<R> {
    let next = AtomicUsize::new(0);
    let done = Mutex::new(Vec::new());
    let worker = || {
        let mut state = S::default();
        loop {
            let position = next.fetch_add(1, Ordering::Relaxed);
            let Some(items) = items.chunks(batch).nth(position) else { return };
            let results: Vec<R> = items.iter().map(|item| work(&mut state, item)).collect();
            lock(&done).push((position, results));
        }
    };
    let batches = items.len().div_ceil(batch);
    match if batches > 1 { pool() } else { None } {
        Some(pool) => pool.scope(|scope| {
            for _ in 1..pool.current_num_threads().min(batches) {
                scope.spawn(|_| worker());
            }
            worker();
        }),
        None => worker(),
    }
    let mut done = std::mem::take(&mut *lock(&done));
    done.sort_unstable_by_key(|(position, _)| *position);
    done.into_iter().flat_map(|(_, results)| results).collect()
}
