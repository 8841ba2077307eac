//! The operator.
//!
//! It needs these permissions, in every namespace that it watches:
//!
//! | Group | Resources | Verbs | For |
//! | --- | --- | --- | --- |
//! | `abapcheckin.dev` | `abapcheckins` | get, list, watch, patch | the finalizer, and passing on a push |
//! | `abapcheckin.dev` | `abapsystems` | get, list, watch | |
//! | `abapcheckin.dev` | `abapcheckins/status`, `abapsystems/status` | patch | |
//! | core | `secrets` | get, list, watch, create, update, delete | credentials; the cookies of lock lanes |
//! | core | `configmaps` | get, list, create, update, delete | inventories and reports |
//! | `events.k8s.io` | `events` | create | |
//! | `source.toolkit.fluxcd.io` | `gitrepositories`, `ocirepositories`, `buckets` | get, list, watch | `sourceRef` |
//!
//! In its own namespace it needs get, create and update on `leases` in `coordination.k8s.io`.
//! `status`, `reconcile` and `approve` need get, list, watch and patch on `abapcheckins`, and get on `configmaps`.

mod settings;

pub(crate) use settings::Settings;
