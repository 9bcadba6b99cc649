//! A line on standard error for work that lasts, on a terminal only.

use std::io::{IsTerminal, Write};
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::store::Store;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(100);
const CLEAR_LINE: &str = "\r\x1b[2K";

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Waiting,
    Shown,
    Stopped,
}

pub struct Progress(Arc<Mutex<State>>);

impl Progress {
    pub fn start(store: &'static Store) -> Self {
        let state = Arc::new(Mutex::new(State::Waiting));
        if std::io::stderr().is_terminal()
            && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
        {
            // This has a console on Windows obey the code that clears the line.
            anstream::AutoStream::always(std::io::stderr());
            let state = state.clone();
            // Without the thread there is no progress line, and nothing else is lost.
            std::thread::Builder::new().spawn(move || show(&state, store)).ok();
        }
        Self(state)
    }

    pub fn stop(&self) {
        let mut state = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *state, State::Stopped) == State::Shown {
            write!(std::io::stderr(), "{CLEAR_LINE}").ok();
        }
    }
}

fn show(state: &Mutex<State>, store: &Store) {
    std::thread::sleep(DELAY);
    loop {
        let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
        if *state == State::Stopped {
            return;
        }
        write!(std::io::stderr(), "{CLEAR_LINE}zvic: {}", doing(store)).ok();
        *state = State::Shown;
        drop(state);
        std::thread::sleep(INTERVAL);
    }
}

fn doing(store: &Store) -> String {
    let progress = &store.progress;
    let [read, wanted, done, releases] = [
        &progress.files_read,
        &progress.files_wanted,
        &progress.releases_done,
        &progress.releases_wanted,
    ]
    .map(|count| count.load(Ordering::Relaxed));
    let commits = progress.commits_done.load(Ordering::Relaxed);
    if commits > 0 {
        format!("tried {}", crate::model::counted(commits, "commit"))
    } else if releases > 0 {
        format!("compared {done} of {releases} releases")
    } else if read < wanted {
        format!("reading {read} of {wanted} files")
    } else {
        format!("comparing {read} files")
    }
}
