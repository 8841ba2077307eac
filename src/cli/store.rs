//! Where the command line keeps the inventory and the cookies of its lock lanes.
//!
//! Lanes live in a slot: `NAME.lanes`, guarded by a lock on `NAME.lock` that its run holds while it lives. Lanes in a
//! slot that can be locked are therefore those of a dead process. With `--state` the slot is beside that file. Without
//! it, slots are numbered in a folder for the system and user, and a run takes the first that is free.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::{env, io};

use sha2::{Digest, Sha256};

use super::{Usage, files};
use crate::checkin::Record;
use crate::sap::network::Connection;

const LANES: &str = ".lanes";
const LOCK: &str = ".lock";

#[derive(Default)]
pub(super) struct Store {
    inventory: Option<PathBuf>,
    slot: Option<Slot>,
}

struct Slot {
    lanes: PathBuf,
    _lock: File,
}

impl Slot {
    fn try_take(stem: &Path) -> io::Result<Option<Self>> {
        let lock = files::try_lock(&files::with_suffix(stem, LOCK))?;
        Ok(lock.map(|lock| Self { lanes: files::with_suffix(stem, LANES), _lock: lock }))
    }
}

impl Store {
    /// For a plan, which reads the inventory and stores nothing.
    pub fn read_only(state: &Path) -> Result<Self, Usage> {
        Ok(Self { inventory: Some(resolve_state(state)?), slot: None })
    }

    /// `None` while another run has that state file.
    pub fn beside(state: &Path) -> Result<Option<Self>, Usage> {
        let inventory = resolve_state(state)?;
        let slot = files::probe_folder(&inventory).and_then(|()| Slot::try_take(&inventory));
        let slot = slot.map_err(|error| files::unwritable("--state", state, &error))?;
        Ok(slot.map(|slot| Self { inventory: Some(inventory), slot: Some(slot) }))
    }

    /// A slot in the user's folder, and no inventory.
    pub fn in_folder(folder: &LaneFolder) -> Result<Self, Usage> {
        let take = || {
            let folder = folder.0.as_deref().ok_or_else(|| io::Error::other("there is no home folder"))?;
            files::create_private_folder(folder)?;
            files::probe_folder(&folder.join("0"))?;
            let free = (0..).find_map(|number: u32| Slot::try_take(&folder.join(number.to_string())).transpose());
            free.transpose()
        };
        let slot = take().map_err(|error| {
            let folder = folder.0.as_deref().unwrap_or(Path::new("the state folder")).display();
            Usage(format!(
                "cannot keep this run's sessions in {folder}: {error}. They are needed to free its locks after a \
                 crash; set XDG_STATE_HOME to a folder that you can write"
            ))
        })?;
        Ok(Self { inventory: None, slot })
    }

    /// The write test's inventory and slot, in a folder that [`Self::in_folder`] has made. `None` while one runs.
    pub fn of_write_test(folder: &LaneFolder) -> Result<Option<Self>, Usage> {
        folder.0.as_ref().map_or(Ok(None), |folder| Self::beside(&folder.join("write-test")))
    }

    /// The files that a run with that state file makes.
    pub fn files_of(state: &Path) -> Vec<PathBuf> {
        let Ok(state) = files::resolve(state) else { return Vec::new() };
        ["", LANES, LOCK].map(|suffix| files::with_suffix(&state, suffix)).into()
    }

    pub fn path(&self, record: Record) -> Option<&Path> {
        match record {
            Record::Inventory => self.inventory.as_deref(),
            Record::Lanes => self.slot.as_ref().map(|slot| slot.lanes.as_path()),
        }
    }
}

fn resolve_state(state: &Path) -> Result<PathBuf, Usage> {
    let unusable = |error| Usage(format!("--state: cannot use {}: {error}", state.display()));
    let path = files::resolve(state).map_err(unusable)?;
    if path.exists() && !path.is_file() {
        return Err(unusable(io::Error::other("it is not a regular file")));
    }
    Ok(path)
}

/// The slots of one user on one system.
pub(super) struct LaneFolder(Option<PathBuf>);

impl LaneFolder {
    /// `url` is the system's URL in its one spelling.
    pub fn of(url: &str, connection: &Connection) -> Self {
        let chosen = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let home = chosen.or_else(|| Some(env::home_dir()?.join(".local/state")));
        let client = connection.client.as_deref().unwrap_or_default();
        let user = connection.credentials.username.as_deref().unwrap_or_default().to_uppercase();
        let key = hex::encode(&Sha256::digest(format!("{url}\n{client}\n{user}"))[..12]);
        Self(home.map(|home| home.join("abap-checkin/lanes").join(key)))
    }

    /// Takes every slot in which a dead process left lanes.
    pub fn abandoned(&self) -> Vec<Store> {
        let entries = self.0.iter().flat_map(fs::read_dir).flatten().flatten();
        let stems = entries.filter_map(|entry| {
            let name = entry.file_name();
            Some(entry.path().with_file_name(name.to_str()?.strip_suffix(LANES)?))
        });
        let slots = stems.filter_map(|stem| Slot::try_take(&stem).ok());
        slots.filter(Option::is_some).map(|slot| Store { inventory: None, slot }).collect()
    }
}
