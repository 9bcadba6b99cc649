//! Version numbers that follow the date.

use super::tags::Tags;
use super::versions::{Release, Version, numbers};
use crate::source::history::Day;

/// How many of the latest releases are looked at.
const RECENT: usize = 6;

/// What follows the year.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Scheme {
    Month,
    MonthAndDay,
    /// The releases of a year are counted, from this number on.
    Count(u64),
}

/// The numbers of a release, and the day of its commit.
type Dated = ([u64; 3], Option<Day>);

fn recent(tags: &Tags) -> Vec<Dated> {
    let dated =
        |release: &Release| (numbers(&release.version), tags.history.day_of(release.commit));
    tags.finals().take(RECENT).map(dated).collect()
}

/// Whether the latest releases begin with a year.
pub fn is_followed(tags: &Tags) -> bool {
    let releases = recent(tags);
    let is_short_year =
        |([year, ..], day): &Dated| day.is_some_and(|day| *year >= 10 && *year + 2000 == day.year);
    match releases.first() {
        Some(([1990..=2200, ..], _)) => true,
        _ => releases.len() >= 3 && releases[..3].iter().all(is_short_year),
    }
}

/// The number for today, unless `least` is higher.
pub fn next(tags: &Tags, least: &Version) -> Version {
    let dated = Version::new(for_day(&recent(tags), numbers(least)[0], Day::today()));
    dated.with_epoch(least.epoch()).max(least.clone())
}

fn for_day(releases: &[Dated], last_year: u64, today: Day) -> [u64; 3] {
    let year = if last_year < 100 { today.year % 100 } else { today.year };
    match scheme(releases) {
        Scheme::Month => [year, today.month, 0],
        Scheme::MonthAndDay => [year, today.month, today.day],
        Scheme::Count(first) => [year, first, 0],
    }
}

/// The releases go from the highest down.
fn scheme(releases: &[Dated]) -> Scheme {
    let share = |test: &dyn Fn(&Dated) -> bool| {
        2 * releases.iter().filter(|release| test(release)).count() > releases.len()
    };
    let seconds = || releases.iter().map(|([_, second, _], _)| *second);
    let counts_up =
        releases.array_windows().all(|[([year, second, _], _), ([before, earlier, _], _)]| {
            if year == before { second - earlier <= 1 } else { *second <= 1 }
        });
    let fits_month = share(&|([_, month, _], day)| day.is_some_and(|day| day.month == *month));
    let is_no_month = seconds().any(|second| !(1..=12).contains(&second));
    if is_no_month || (counts_up && releases.len() >= 3 && !fits_month) {
        Scheme::Count(seconds().min().unwrap_or(1).min(1))
    } else if fits_month
        && share(&|([.., third], day)| {
            *third > 0 && day.is_some_and(|day| day.day.abs_diff(*third) <= 1)
        })
    {
        Scheme::MonthAndDay
    } else {
        Scheme::Month
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each release with the month and the day of its commit.
    fn after(releases: &[([u64; 3], [u64; 2])]) -> [u64; 3] {
        let dated = |&(numbers, [month, day]): &(_, [u64; 2])| {
            (numbers, Some(Day { year: 2025, month, day }))
        };
        let releases: Vec<Dated> = releases.iter().map(dated).collect();
        for_day(&releases, releases[0].0[0], Day { year: 2026, month: 5, day: 17 })
    }

    #[test]
    fn the_next_number_has_the_form_of_the_last() {
        assert_eq!(after(&[([2025, 7, 0], [7, 9]), ([2025, 3, 1], [4, 2])]), [2026, 5, 0]);
        assert_eq!(after(&[([25, 9, 0], [9, 9]), ([25, 1, 0], [1, 28])]), [26, 5, 0]);
        assert_eq!(after(&[([2025, 7, 14], [7, 14]), ([2025, 6, 15], [6, 14])]), [2026, 5, 17]);
        assert_eq!(after(&[([25, 1, 0], [4, 2]), ([25, 0, 0], [1, 26])]), [26, 0, 0]);
        let counted = [([25, 2, 0], [8, 2]), ([25, 1, 0], [3, 2]), ([24, 3, 0], [12, 2])];
        assert_eq!(after(&counted), [26, 1, 0]);
    }
}
