//! Keeps summaries, which last, apart in memory from syntax trees, which do not.
//!
//! In one heap, each tree would be scattered over the gaps between all earlier summaries, and
//! building, walking and dropping it would miss the processor's cache.

use libmimalloc_sys::{mi_heap_new, mi_heap_set_default, mi_heap_t};

thread_local! {
    // SAFETY: it has no precondition. mimalloc deletes the heap when the thread ends, and what was
    // allocated in it stays valid.
    static LASTING: *mut mi_heap_t = unsafe { mi_heap_new() };
}

/// What `work` allocates goes into this thread's heap for lasting things.
pub fn lasting<T>(work: impl FnOnce() -> T) -> T {
    let heap = LASTING.with(|heap| *heap);
    if heap.is_null() {
        return work();
    }
    // SAFETY: both heaps are alive and belong to this thread. A block of either can be freed
    // anywhere, whichever is the default then.
    let usual = unsafe { mi_heap_set_default(heap) };
    let result = work();
    // SAFETY: as above.
    unsafe { mi_heap_set_default(usual) };
    result
}
