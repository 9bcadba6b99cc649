//! Work on all cores.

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

/// The results of `work` in the order of `items`. A thread takes at least `batch` neighbors at a
/// time, and has its own state. One batch alone is not worth a thread.
pub fn map<T: Sync, S: Default, R: Send>(
    items: &[T],
    batch: usize,
    work: impl Fn(&mut S, &T) -> R + Sync,
) -> Vec<R> {
    let batches = items.len().div_ceil(batch);
    let pool = if batches > 1 { pool() } else { None };
    let threads = pool.map_or(1, |pool| pool.current_num_threads().min(batches));
    let rest = Mutex::new(items);
    // Long runs keep a thread among the same files, and short ones at the end keep all busy.
    let take = || {
        let mut rest = lock(&rest);
        let position = items.len() - rest.len();
        let count = (rest.len() / (8 * threads)).max(batch).min(rest.len());
        rest.split_off(..count).filter(|taken| !taken.is_empty()).map(|taken| (position, taken))
    };
    let done = Mutex::new(Vec::new());
    let worker = || {
        let mut state = S::default();
        while let Some((position, taken)) = take() {
            let results: Vec<R> = taken.iter().map(|item| work(&mut state, item)).collect();
            lock(&done).push((position, results));
        }
    };
    match pool {
        Some(pool) => pool.scope(|scope| {
            for _ in 1..threads {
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

/// Does `aside` on a thread of its own, to fill the time in which `work` leaves cores idle.
pub fn beside<A: Send, W>(aside: impl Fn() -> A + Sync, work: impl FnOnce() -> W) -> (A, W) {
    std::thread::scope(|scope| {
        let thread =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, &aside);
        let done = work();
        (thread.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(&aside), done)
    })
}
