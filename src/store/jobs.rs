//! Pure work on all cores, whose results are kept for as long as what it read stays the same.

use std::hash::Hash;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::differences::Differences;
use super::pool;
use super::reads::Reads;
use super::view::Recording;

pub struct Jobs<K, V> {
    /// `None` if reads are not recorded, so that nothing can be kept.
    done: Option<FxHashMap<K, (Arc<V>, Reads)>>,
}

impl<K: Eq + Hash + Clone + Send + Sync, V: Send + Sync> Jobs<K, V> {
    pub fn with(recording: Recording) -> Self {
        Self { done: (recording == Recording::On).then(FxHashMap::default) }
    }

    /// The results in the order of `keys`. `work` may depend only on its key and on recorded reads.
    pub fn run(&mut self, keys: &[K], batch: usize, work: impl Fn(&K) -> V + Sync) -> Vec<Arc<V>> {
        let Some(done) = &mut self.done else {
            return pool::map(keys, batch, |(), key| Arc::new(work(key)));
        };
        let known: Vec<Option<Arc<V>>> =
            keys.iter().map(|key| Some(done.get(key)?.0.clone())).collect();
        let missing: Vec<&K> = keys
            .iter()
            .zip(&known)
            .filter(|(_, known)| known.is_none())
            .map(|(key, _)| key)
            .collect();
        let worked = pool::map(&missing, batch, |(), &key| {
            (key.clone(), Reads::of_job(|| Arc::new(work(key))))
        });
        done.reserve(worked.len());
        let mut fresh = worked.into_iter().map(|(key, (result, reads))| {
            done.insert(key, (result.clone(), reads));
            result
        });
        known.into_iter().filter_map(|known| known.or_else(|| fresh.next())).collect()
    }

    pub fn forget(&mut self, differences: &Differences) {
        if let Some(done) = &mut self.done {
            done.retain(|_, (_, reads)| !differences.touch(reads));
        }
    }
}
