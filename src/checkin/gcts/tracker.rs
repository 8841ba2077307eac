//! Whether gCTS already looks after what we are about to write.

use std::collections::HashSet;

use crate::model::ObjectKey;
use crate::sap::gcts::{Failure, Service};
use crate::sap::{Error, Sap};

/// The id of a gCTS repository that holds any of these packages or objects.
///
/// A system without gCTS, or one that does not let us ask, tracks nothing as far as we can tell.
pub(crate) async fn tracker(sap: &Sap, keys: &[ObjectKey]) -> Result<Option<String>, Error> {
    let (gcts, keys) = (Service(sap), keys.iter().collect::<HashSet<_>>());
    let repositories = match gcts.repositories().await {
        Err(Failure::Sap(error @ (Error::LogonRejected | Error::Unreachable(_)))) => return Err(error),
        other => other.unwrap_or_default(),
    };
    for repository in repositories.into_iter().filter(|repository| repository.is_cloned()) {
        match gcts.objects(&repository.rid).await {
            Ok(tracked) if tracked.iter().any(|key| keys.contains(key)) => return Ok(Some(repository.rid)),
            Err(Failure::Sap(error)) if error.is_passing() || matches!(error, Error::LogonRejected) => {
                return Err(error);
            }
            _ => {}
        }
    }
    Ok(None)
}
