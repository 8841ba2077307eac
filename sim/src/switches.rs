//! Behaviours on which the sources disagree, or which nobody has measured. A client must pass with each on and off.

macro_rules! switches {
    ($(#[doc = $help:literal] $field:ident = $name:literal,)*) => {
        /// Each field takes the other side of one uncertain behaviour. All are off by default.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct Switches {
            $(#[doc = $help] pub $field: bool,)*
        }

        impl Switches {
            /// The name of every switch on the command line, with what it does.
            pub const ALL: &[(&str, &str)] = &[$(($name, $help),)*];

            /// Turns on the switch with that name, and says whether there is one.
            pub fn turn_on(&mut self, name: &str) -> bool {
                match name {
                    $($name => self.$field = true,)*
                    _ => return false,
                }
                true
            }
        }
    };
}

switches! {
    /// A token fetch by HEAD gets 400.
    head_refused = "head-refused",
    /// Logon gives `MYSAPSSO2` and no `SAP_SESSIONID` cookie.
    ticket_cookies = "ticket-cookies",
    /// Cookies are marked `Secure` even over plain HTTP.
    secure_cookies = "secure-cookies",
    /// A request with the context cookie and no session type leaves the context alive.
    absent_session_type_tolerated = "absent-session-type-tolerated",
    /// Ending a context does not delete its cookie, so the next request gets `ICMENOSESSION`.
    dead_context_cookie_kept = "dead-context-cookie-kept",
    /// The `stateful` header is ignored, as before 7.51: every write gets 423.
    stateful_ignored = "stateful-ignored",
    /// A lock handle works from another security session.
    foreign_handle_accepted = "foreign-handle-accepted",
    /// Lock handles contain `+`, `/` and `=`.
    base64_handles = "base64-handles",
    /// Locking a missing object succeeds, and its creation is refused afterwards.
    lock_missing_succeeds = "lock-missing-succeeds",
    /// A lock moves the ETag of the main source.
    lock_changes_etag = "lock-changes-etag",
    /// The locks of a function group and of its parts do not exclude one another.
    group_locks_independent = "group-locks-independent",
    /// A read without `version` gives the active text.
    unversioned_read_active = "unversioned-read-active",
    /// Reads do not show another user's inactive version.
    foreign_drafts_hidden = "foreign-drafts-hidden",
    /// An object that was never activated has the version `inactive`, not `new`.
    new_reads_inactive = "new-reads-inactive",
    /// The ETags of ABAP sources depend on the charset of the media type, as those of DDL do.
    etags_by_charset = "etags-by-charset",
    /// `If-None-Match` is ignored.
    conditional_reads_ignored = "conditional-reads-ignored",
    /// The ETag of a class's document does not move with its includes.
    class_etag_ignores_includes = "class-etag-ignores-includes",
    /// Saving changes the blank lines of classes and the indentation of tables.
    relayout = "relayout",
    /// The generated skeleton of a class or interface satisfies a reference to it.
    skeletons_resolve = "skeletons-resolve",
    /// Classes in transportable packages get a preaudit list on every profile.
    class_preaudit = "class-preaudit",
    /// A preaudit list holds all the user's inactive objects.
    preaudit_lists_unrelated = "preaudit-lists-unrelated",
    /// One broken dictionary object stops the whole activation.
    dictionary_all_or_nothing = "dictionary-all-or-nothing",
    /// The inactive list ignores `USERNAME`.
    inactive_list_own_only = "inactive-list-own-only",
    /// The inactive list leaves out includes and text pools.
    inactive_list_omits_includes = "inactive-list-omits-includes",
    /// A user without a task in a request gets one instead of a refusal.
    task_added = "task-added",
    /// A release that succeeds is reported as aborted.
    release_reports_abort = "release-reports-abort",
    /// An object that active objects use cannot be deleted.
    references_block_deletion = "references-block-deletion",
    /// Deleting a missing object is reported as a success.
    deleting_missing_succeeds = "deleting-missing-succeeds",
    /// A node structure request without a body gets 406.
    node_structure_needs_body = "node-structure-needs-body",
    /// The user may not read SAP's tables through the data preview.
    sql_refused = "sql-refused",
    /// The data preview does not exist.
    sql_absent = "sql-absent",
    /// A statement with more than one `LIKE` is refused.
    sql_single_like = "sql-single-like",
    /// Data preview answers have no `totalRows`.
    sql_without_total = "sql-without-total",
    /// Domains take `STRG` and its like, and drop the long type names.
    domain_short_codes = "domain-short-codes",
    /// Table source may use the enhancement annotation of another release.
    either_dialect = "either-dialect",
    /// Table source has the dialect of 7.50, in which structures are written `define type`.
    structures_defined_as_type = "structures-defined-as-type",
    /// Creating a lock object honours the parameters sent.
    lock_object_create_takes_parameters = "lock-object-create-takes-parameters",
    /// A saved text pool needs no activation.
    text_pools_active_at_once = "text-pools-active-at-once",
    /// Text symbols that end with a line end get 406.
    text_pool_final_newline_refused = "text-pool-final-newline-refused",
    /// The description of a CDS source cannot be changed; a PUT succeeds with no effect.
    cds_description_fixed = "cds-description-fixed",
    /// A missing view or search help reads as 200 without a package.
    missing_gui_object_answers = "missing-gui-object-answers",
    /// A check run sees the inactive versions of other objects.
    check_sees_inactive = "check-sees-inactive",
    /// ABAP Unit answers with an empty result, whatever there is to run.
    unit_answer_empty = "unit-answer-empty",
    /// A run without tests has no `noTestClasses` alert.
    unit_no_tests_silent = "unit-no-tests-silent",
    /// ATC reports a tool failure and no findings.
    atc_tool_failure = "atc-tool-failure",
    /// The first read of a finished worklist is empty.
    atc_worklist_late = "atc-worklist-late",
    /// ATC runs synchronously even with `clientWait=false`.
    atc_always_waits = "atc-always-waits",
    /// A worklist lists only objects with findings.
    atc_omits_clean_objects = "atc-omits-clean-objects",
    /// ATC does not check objects in `$` packages.
    atc_skips_local_objects = "atc-skips-local-objects",
    /// gCTS answers 404, as it always does on `nw752`.
    gcts_absent = "gcts-absent",
    /// gCTS answers 403, as it always does on `btp`.
    gcts_forbidden = "gcts-forbidden",
    /// A failed import changes nothing: no object, no commit and no activity.
    gcts_failed_import_stays = "gcts-failed-import-stays",
    /// A failed import answers 200; only the activity's `rc` tells.
    gcts_failed_import_answers_ok = "gcts-failed-import-answers-ok",
    /// A clone, switch or pull answers 504, and is carried out two gCTS requests later.
    gcts_answer_lost = "gcts-answer-lost",
    /// The first read of a new object is 200 and empty, and its first lock is 404, as seen on BTP.
    new_objects_lag = "new-objects-lag",
    /// Creating a function group answers 400 although it works.
    group_create_reports_failure = "group-create-reports-failure",
    /// Unlocking a function group answers 500 and leaves the lock.
    group_unlock_fails = "group-unlock-fails",
    /// Deleting a behaviour definition reports success and leaves it there.
    behavior_deletion_ignored = "behavior-deletion-ignored",
    /// Each description in a node structure belongs to the row before.
    node_descriptions_shifted = "node-descriptions-shifted",
    /// Every object that is activated gets a warning.
    activation_warns = "activation-warns",
    /// A batch of several dictionary objects fails with only `ED(064)`; one by one they activate.
    dictionary_batch_noise = "dictionary-batch-noise",
}
