//! Change windows and freezes: when a system may be written to. No I/O.

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;

use super::cron::Cron;
use crate::api::{Period, SystemSpec};

/// How many periods in a row are stepped over in search of the next opening.
const MAX_STEPS: usize = 500;

pub(super) struct Calendar {
    zone: TimeZone,
    windows: Vec<Span>,
    freezes: Vec<(Option<String>, Span)>,
}

enum Span {
    Recurring(Cron, Duration),
    Once(Timestamp, Timestamp),
}

/// Why nothing may be written now.
pub(super) struct Closure {
    pub message: String,
    pub opens: Option<Timestamp>,
}

impl Calendar {
    /// The error names the field and what is wrong with it.
    pub fn new(spec: &SystemSpec) -> Result<Self, String> {
        let zone = TimeZone::get(spec.time_zone.trim())
            .map_err(|_| format!("timeZone {:?} is unknown; use an IANA name such as Europe/Berlin", spec.time_zone))?;
        let spans = |field: &str, periods: &[Period]| {
            let span = |(index, period)| Span::new(period, &zone).map_err(|error| format!("{field}[{index}]: {error}"));
            periods.iter().enumerate().map(span).collect::<Result<Vec<_>, _>>()
        };
        let names = spec.freezes.iter().map(|freeze| freeze.name.clone());
        let (windows, freezes) = (spans("windows", &spec.windows)?, spans("freezes", &spec.freezes)?);
        Ok(Self { zone, windows, freezes: names.zip(freezes).collect() })
    }

    pub fn closure(&self, now: Timestamp) -> Option<Closure> {
        let cause = match self.freeze_at(now) {
            Some((Some(name), _)) => format!("the freeze {name:?} is in force"),
            Some((None, _)) => "a freeze is in force".to_owned(),
            None if self.is_in_window(now) => return None,
            None => "no change window is open".to_owned(),
        };
        let opens = self.opening(now);
        let outlook = match opens {
            Some(opens) => format!("Changes resume on {}", opens.to_zoned(self.zone.clone()).strftime("%F at %R %Z")),
            None => "No opening is in sight; check the AbapSystem's windows and freezes".to_owned(),
        };
        Some(Closure { message: format!("{cause}. {outlook}"), opens })
    }

    fn freeze_at(&self, moment: Timestamp) -> Option<(&Option<String>, Timestamp)> {
        self.freezes.iter().find_map(|(name, span)| Some((name, span.end_if_active(moment, &self.zone)?)))
    }

    fn is_in_window(&self, moment: Timestamp) -> bool {
        self.windows.is_empty() || self.windows.iter().any(|span| span.end_if_active(moment, &self.zone).is_some())
    }

    fn opening(&self, mut moment: Timestamp) -> Option<Timestamp> {
        for _ in 0..MAX_STEPS {
            moment = match self.freeze_at(moment) {
                Some((_, end)) => end,
                None if self.is_in_window(moment) => return Some(moment),
                None => self.windows.iter().filter_map(|span| span.next_start(moment, &self.zone)).min()?,
            };
        }
        None
    }
}

impl Span {
    fn new(period: &Period, zone: &TimeZone) -> Result<Self, String> {
        match (&period.schedule, period.duration, &period.from, &period.until) {
            (Some(_), Some(duration), None, None) if duration.0.is_zero() => Err("the duration is zero".into()),
            (Some(schedule), Some(duration), None, None) => match schedule.parse() {
                Ok(cron) => Ok(Self::Recurring(cron, duration.0)),
                Err(error) => Err(format!("the schedule {schedule:?} cannot be used: {error}")),
            },
            (None, None, Some(from), Some(until)) => match (moment(from, zone, false)?, moment(until, zone, true)?) {
                (start, end) if start < end => Ok(Self::Once(start, end)),
                _ => Err(format!("it ends on {until}, before it begins on {from}")),
            },
            _ => Err("give either schedule and duration, or from and until".into()),
        }
    }

    fn end_if_active(&self, moment: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        match self {
            Self::Once(start, end) => (*start..*end).contains(&moment).then_some(*end),
            Self::Recurring(cron, duration) => {
                let start = cron.first_after(moment.checked_sub(*duration).ok()?, zone)?;
                start.checked_add(*duration).ok().filter(|_| start <= moment)
            }
        }
    }

    fn next_start(&self, moment: Timestamp, zone: &TimeZone) -> Option<Timestamp> {
        match self {
            Self::Once(start, _) => Some(*start).filter(|start| *start > moment),
            Self::Recurring(cron, _) => cron.first_after(moment, zone),
        }
    }
}

/// A bare date means its start, or as an end the whole of that day.
fn moment(text: &str, zone: &TimeZone, is_end: bool) -> Result<Timestamp, String> {
    let local = || match text.contains(':') {
        true => text.parse::<DateTime>(),
        false if is_end => text.parse::<Date>()?.tomorrow().map(DateTime::from),
        false => text.parse::<Date>().map(DateTime::from),
    };
    let parsed = text.parse().or_else(|_| zone.to_timestamp(local()?));
    parsed.map_err(|_| format!("{text:?} is no date; write it as 2027-12-20 or 2027-12-20T18:00"))
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn calendar(mut spec: Value) -> Result<Calendar, String> {
        (spec["url"], spec["secretRef"]) = (json!("https://sap.example.com"), json!({"name": "sap"}));
        Calendar::new(&serde_json::from_value(spec).unwrap())
    }

    /// `None` while open.
    fn opens(calendar: &Calendar, now: &str) -> Option<String> {
        calendar.closure(now.parse().unwrap()).map(|it| it.opens.map_or("never".into(), |at| at.to_string()))
    }

    #[test]
    fn a_window_follows_local_time_across_midnight_and_summer_time() {
        let windows = json!([{"schedule": "0 22 * * mon-fri", "duration": "4h"}]);
        let nights = calendar(json!({"timeZone": "Europe/Berlin", "windows": windows})).unwrap();
        assert_eq!(opens(&nights, "2027-03-26T20:59:59Z").unwrap(), "2027-03-26T21:00:00Z");
        assert_eq!(opens(&nights, "2027-03-26T21:00:00Z"), None);
        assert_eq!(opens(&nights, "2027-03-27T00:59:59Z"), None);
        assert_eq!(opens(&nights, "2027-03-27T01:00:00Z").unwrap(), "2027-03-29T20:00:00Z");
    }

    #[test]
    fn a_freeze_beats_a_window_and_includes_its_last_day() {
        let year_end = calendar(json!({
            "windows": [{"schedule": "0 8 * * *", "duration": "1h"}],
            "freezes": [{"name": "closing", "from": "2027-12-20", "until": "2028-01-02"}],
        }))
        .unwrap();
        assert_eq!(opens(&year_end, "2027-12-19T08:30:00Z"), None);
        assert_eq!(
            year_end.closure("2027-12-20T08:30:00Z".parse().unwrap()).unwrap().message,
            "the freeze \"closing\" is in force. Changes resume on 2028-01-03 at 08:00 UTC"
        );
        let always = calendar(json!({"freezes": [{"schedule": "@daily", "duration": "24h"}]})).unwrap();
        assert_eq!(opens(&always, "2027-01-01T00:00:00Z").unwrap(), "never");
    }

    #[test]
    fn schedules_are_read_as_cron_reads_them() {
        for (schedule, next) in [
            ("*/20 9-17 * * *", "2027-01-01T09:00:00Z"),
            ("5/20 0 * * *", "2027-01-01T00:05:00Z"),
            ("0 0 * * 7", "2027-01-03T00:00:00Z"),
            ("0 0 * * SAT-SUN", "2027-01-02T00:00:00Z"),
            ("0 0 15 * MON", "2027-01-04T00:00:00Z"),
            ("0 0 29 feb *", "2028-02-29T00:00:00Z"),
        ] {
            let it = calendar(json!({"windows": [{"schedule": schedule, "duration": "1m"}]})).unwrap();
            assert_eq!(opens(&it, "2027-01-01T00:02:00Z").unwrap(), next, "{schedule}");
        }
    }

    #[test]
    fn mistakes_are_named() {
        let window = |schedule| json!({"windows": [{"schedule": schedule, "duration": "1h"}]});
        for (spec, wanted) in [
            (json!({"timeZone": "Europe/Walldorf"}), "timeZone"),
            (window("0 25 * * *"), "no hour"),
            (window("*/0 * * * *"), "no minute"),
            (window("0 22-2 * * *"), "rising"),
            (window("0 0 30 2 *"), "never comes"),
            (window("0 0 * *"), "five fields"),
            (json!({"freezes": [{"from": "2027-02-30", "until": "2027-03-01"}]}), "freezes[0]: \"2027-02-30\""),
            (json!({"freezes": [{"from": "2027-03-02", "until": "2027-03-01T12:00"}]}), "before it begins"),
        ] {
            let error = calendar(spec).err().unwrap();
            assert!(error.contains(wanted), "{error}");
        }
    }
}
