//! What is allowed: settings, accepted breaks, the gates and the rules for versions.

pub mod accepted;
pub mod baseline;
pub mod blocking;
pub mod calendar;
mod deadlines;
pub mod document;
mod doubts;
mod editing;
pub mod gate;
mod inherited;
pub mod marks;
pub mod numbering;
pub mod outcome;
pub mod promise;
pub mod push;
pub mod release;
pub mod reliance;
pub mod setting_keys;
pub mod settings;
pub mod settings_file;
pub mod siblings;
pub mod tag_names;
pub mod tags;
pub mod unchecked;
pub mod unstaged;
pub mod versions;
