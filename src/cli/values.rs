//! Reads flag values as people type and paste them: in any letter case, and with blanks around.

use std::ffi::OsStr;
use std::marker::PhantomData;
use std::time::Duration;

use clap::ValueEnum;
use clap::builder::{EnumValueParser, PossibleValue, TypedValueParser};
use jiff::SignedDuration;

/// One of an enum's values. `data-loss` and a resource's `DataLoss` are the same.
#[derive(Clone)]
pub(super) struct Choice<E>(PhantomData<E>);

pub(super) fn choice<E>() -> Choice<E> {
    Choice(PhantomData)
}

impl<E: ValueEnum + Send + Sync + 'static> TypedValueParser for Choice<E> {
    type Value = E;

    fn parse_ref(&self, command: &clap::Command, flag: Option<&clap::Arg>, typed: &OsStr) -> Result<E, clap::Error> {
        let letters = |text: &str| text.trim().replace(['-', '_'], "").to_ascii_lowercase();
        let wanted = letters(&typed.to_string_lossy());
        let is_wanted = |value: PossibleValue| value.get_name_and_aliases().any(|name| letters(name) == wanted);
        match E::value_variants().iter().find(|variant| variant.to_possible_value().is_some_and(is_wanted)) {
            Some(variant) => Ok(variant.clone()),
            None => EnumValueParser::new().parse_ref(command, flag, typed),
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(E::value_variants().iter().filter_map(E::to_possible_value)))
    }
}

pub(super) fn text(typed: &str) -> Result<String, String> {
    match typed.trim() {
        "" => Err("it is empty".into()),
        text => Ok(text.to_owned()),
    }
}

/// The name of something in SAP, where names are upper case.
pub(super) fn name(typed: &str) -> Result<String, String> {
    text(typed).map(|name| name.to_ascii_uppercase())
}

pub(super) fn plan_id(typed: &str) -> Result<String, String> {
    text(typed).map(|id| id.to_ascii_lowercase())
}

pub(super) fn one_to<const MOST: usize>(typed: &str) -> Result<usize, String> {
    let number = typed.trim().parse().ok().filter(|number| (1..=MOST).contains(number));
    number.ok_or_else(|| format!("use a whole number from 1 to {MOST}"))
}

pub(super) fn duration(typed: &str) -> Result<Duration, String> {
    let typed = typed.trim().to_ascii_lowercase();
    let seconds = typed.parse().ok().map(Duration::from_secs);
    let spelled = || Duration::try_from(typed.parse::<SignedDuration>().ok()?).ok();
    seconds.or_else(spelled).ok_or_else(|| "write a duration such as 90s, 10m or 1h30m".into())
}

pub(super) fn timeout(typed: &str) -> Result<Duration, String> {
    Some(duration(typed)?).filter(|limit| !limit.is_zero()).ok_or_else(|| "leave the flag out for no limit".into())
}
