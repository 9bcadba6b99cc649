//! Work on all cores.

use std::cell::Cell;
use std::sync::{Mutex, OnceLock};
use std::thread::{self, Scope, ScopedJoinHandle};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::lock;

/// Each thread reserves this much, and touches only what it needs.
pub const STACK_BYTES: usize = 64 << 20;

thread_local! {
    /// Every thread of the pool may be waiting for such a thread, so it must not wait for the pool.
    static IS_ASIDE: Cell<bool> = const { Cell::new(false) };
}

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
        Some(_) if IS_ASIDE.get() => thread::scope(|scope| {
            for _ in 1..threads {
                spawn_aside(scope, worker);
            }
            worker();
        }),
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
    thread::scope(|scope| {
        let thread = spawn_aside(scope, &aside);
        let done = work();
        (thread.and_then(|thread| thread.join().ok()).unwrap_or_else(&aside), done)
    })
}

/// `None` if the system has no thread to spare.
fn spawn_aside<'scope, R: Send + 'scope>(
    scope: &'scope Scope<'scope, '_>,
    work: impl FnOnce() -> R + Send + 'scope,
) -> Option<ScopedJoinHandle<'scope, R>> {
    let marked = || {
        IS_ASIDE.set(true);
        work()
    };
    thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, marked).ok()
}

#[cfg(test)]
mod tests {
    use std::sync::{Barrier, mpsc};
    use std::time::Duration;

    use super::*;

    #[test]
    fn work_aside_is_shared_out_while_the_whole_pool_waits_for_it() {
        let threads = pool().unwrap().current_num_threads();
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || {
            let all_busy = Barrier::new(threads);
            let doubled = || map(&[1, 2, 3], 1, |(), number| 2 * number);
            sender.send(map(&vec![(); threads], 1, |(), ()| {
                all_busy.wait();
                beside(doubled, || ()).0
            }))
        });
        let results = receiver.recv_timeout(Duration::from_secs(120)).expect("no deadlock");
        assert_eq!(results, vec![vec![2, 4, 6]; threads]);
    }
}
