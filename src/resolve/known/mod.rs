//! What zvic knows of code outside the project.

pub mod stdlib;
