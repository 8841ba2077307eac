//! Cron schedules: minute, hour, day of month, month and day of week.

use std::str::FromStr;

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{Timestamp, ToSpan};

const MONTHS: [&str; 12] = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"];
const DAYS: [&str; 7] = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"];
/// The 29th of February can be eight years away.
const HORIZON_DAYS: usize = 8 * 366;

/// Each field is a set of bits.
#[derive(Clone, Debug)]
pub(super) struct Cron {
    minutes: u64,
    hours: u64,
    days: u64,
    months: u64,
    weekdays: u64,
    /// Cron's old rule: when both day fields are restricted, either one is enough.
    either_day: bool,
}

impl FromStr for Cron {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim().to_ascii_uppercase();
        let text = match text.as_str() {
            "@HOURLY" => "0 * * * *",
            "@DAILY" | "@MIDNIGHT" => "0 0 * * *",
            "@WEEKLY" => "0 0 * * 0",
            "@MONTHLY" => "0 0 1 * *",
            "@YEARLY" | "@ANNUALLY" => "0 0 1 1 *",
            other => other,
        };
        let [minute, hour, day, month, weekday] = text.split_whitespace().collect::<Vec<_>>()[..] else {
            return Err("it needs five fields: minute, hour, day of month, month and day of week".into());
        };
        let weekdays = field(&weekday.replace("-SUN", "-7"), "day of week", 0, 7, &DAYS)?;
        let cron = Self {
            minutes: field(minute, "minute", 0, 59, &[])?,
            hours: field(hour, "hour", 0, 23, &[])?,
            days: field(day, "day of month", 1, 31, &[])?,
            months: field(month, "month", 1, 12, &MONTHS)?,
            weekdays: weekdays | weekdays >> 7,
            either_day: !day.starts_with(['*', '?']) && !weekday.starts_with(['*', '?']),
        };
        match cron.first_after(Timestamp::UNIX_EPOCH, &TimeZone::UTC) {
            Some(_) => Ok(cron),
            None => Err("that day never comes".into()),
        }
    }
}

fn field(text: &str, what: &str, least: u32, most: u32, names: &[&str]) -> Result<u64, String> {
    let invalid = || format!("{text:?} is no {what}; use {least} to {most}, *, lists, rising ranges and steps");
    let value = |word: &str| {
        let named = (least..).zip(names).find(|(_, name)| **name == word).map(|(number, _)| number);
        named.or_else(|| word.parse().ok()).filter(|number| (least..=most).contains(number)).ok_or_else(invalid)
    };
    let mut bits = 0;
    for item in text.split(',') {
        let (range, step) = item.split_once('/').map_or((item, None), |(range, step)| (range, Some(step)));
        let (first, last) = match range.split_once('-') {
            _ if matches!(range, "*" | "?") => (least, most),
            Some((first, last)) => (value(first)?, value(last)?),
            None => (value(range)?, if step.is_some() { most } else { value(range)? }),
        };
        let step = step.unwrap_or("1").parse().ok().filter(|step| *step > 0 && first <= last).ok_or_else(invalid)?;
        bits = (first..=last).step_by(step).fold(bits, |bits, number| bits | 1 << number);
    }
    Ok(bits)
}

fn has(bits: u64, number: i8) -> bool {
    bits >> number & 1 == 1
}

impl Cron {
    fn is_due_on(&self, date: Date) -> bool {
        let (day, weekday) = (has(self.days, date.day()), has(self.weekdays, date.weekday().to_sunday_zero_offset()));
        has(self.months, date.month()) && if self.either_day { day || weekday } else { day && weekday }
    }

    /// The first time that it fires after a moment. A time that the clocks skip fires that much later, and one that
    /// they repeat fires once.
    pub fn first_after(&self, moment: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        let today = zone.to_datetime(moment).date();
        let mut days = today.series(1.day()).take(HORIZON_DAYS).filter(|date| self.is_due_on(*date));
        days.find_map(|date| {
            let hours = (0..24).filter(|hour| has(self.hours, *hour));
            let times = hours.flat_map(|hour| {
                (0..60).filter(|minute| has(self.minutes, *minute)).map(move |minute| date.at(hour, minute, 0, 0))
            });
            times.filter_map(|time| zone.to_timestamp(time).ok()).find(|time| *time > moment)
        })
    }
}
