//! Standard output and standard error.

use std::io::{ErrorKind, Write};

use anstream::AutoStream;
use anyhow::{Context, Result};
use owo_colors::OwoColorize;

use super::progress::Progress;
use crate::report::logs::inert;
use crate::report::{Format, Report, visible};
use crate::source::secrets::masked;
use crate::store::Store;

/// Past this, a location at the right margin is too far from its symbol.
const MAX_WIDTH: usize = 120;
const PIPE_WIDTH: usize = 100;

pub struct Console {
    color: anstream::ColorChoice,
    progress: Progress,
}

impl Console {
    pub fn new(color: clap::ColorChoice, store: &'static Store) -> Self {
        let color = match color {
            clap::ColorChoice::Auto => anstream::ColorChoice::Auto,
            clap::ColorChoice::Always => anstream::ColorChoice::Always,
            clap::ColorChoice::Never => anstream::ColorChoice::Never,
        };
        Self { color, progress: Progress::start(store) }
    }

    pub fn width(&self) -> usize {
        let given = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
        given
            .or_else(|| {
                terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into())
            })
            .unwrap_or(PIPE_WIDTH)
            .clamp(40, MAX_WIDTH)
    }

    pub fn print(&self, text: &str) -> Result<()> {
        // Stripping here makes one write of the whole text, where the stream would make one for
        // each color.
        match AutoStream::new(std::io::stdout(), self.color).current_choice() {
            anstream::ColorChoice::Never => {
                self.print_bytes(inert(&anstream::adapter::strip_str(text).to_string()).as_bytes())
            }
            choice => {
                self.write(AutoStream::new(std::io::stdout(), choice), inert(text).as_bytes())
            }
        }
    }

    /// Only the format for GitHub is meant to give it commands.
    pub fn print_in(&self, format: Format, text: &str) -> Result<()> {
        if format == Format::Github { self.print_bytes(text.as_bytes()) } else { self.print(text) }
    }

    /// For what is stored or applied, and so must stay exactly as it is.
    pub fn print_bytes(&self, bytes: &[u8]) -> Result<()> {
        self.write(std::io::stdout().lock(), bytes)
    }

    /// A reader that has gone away is no error.
    fn write(&self, mut out: impl Write, bytes: &[u8]) -> Result<()> {
        self.progress.stop();
        match out.write_all(bytes).and_then(|()| out.flush()) {
            Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
            other => other.context("cannot write to standard output"),
        }
    }

    /// There is nowhere left to report a failure of standard error.
    pub fn remark(&self, text: &str) {
        self.progress.stop();
        AutoStream::new(std::io::stderr(), self.color).write_all(inert(text).as_bytes()).ok();
    }

    /// For work that makes the user wait.
    pub fn announce(&self, work: &str) {
        self.remark(&format!("{}\n", visible(work).dimmed()));
    }

    pub fn note(&self, message: &str) {
        self.remark(&format!("{} {}\n", "note:".cyan().bold(), visible(message)));
    }

    pub fn warn(&self, message: &str) {
        self.remark(&format!("{} {}\n", "warning:".yellow().bold(), visible(message)));
    }

    pub fn error(&self, message: &str) {
        self.remark(&format!("{} {}\n", "error:".red().bold(), visible(&masked(message))));
    }

    /// Warnings and problems, which go to standard error whatever the format.
    pub fn complain(&self, outcome: &crate::policy::outcome::Outcome) {
        for warning in &outcome.warnings {
            self.warn(warning);
        }
        for unchecked in &outcome.unchecked {
            self.warn(&unchecked.to_string());
        }
        self.problems(&outcome.problems);
    }

    pub fn problems(&self, problems: &[crate::model::change::Problem]) {
        for problem in problems {
            self.error(&problem.to_string());
        }
    }

    pub fn report(&self, report: &Report, format: Format) -> Result<()> {
        self.complain(report.outcome);
        self.print_in(format, &report.render(format, self.width()))
    }

    pub fn finish(&self) {
        self.progress.stop();
    }
}
