//! Who may do what with a dataset.

use std::collections::BTreeSet;

use chrono::{DateTime, Utc};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::values::vocabulary;
use crate::{Access, Time};

vocabulary! {
    /// A dataset's audience.
    Visibility {
        /// Everyone.
        Public,
        /// Its owner's lab, and whoever is invited.
        Institution,
        /// Whoever is invited.
        Invited,
        /// Its owner alone.
        Private,
    }
    /// Something that one may do with a dataset.
    Right {
        /// Find it, and see its metadata and its manifest. The others need this one.
        View,
        /// Read its files, and ask them for estimates.
        Download,
        /// Export its citation.
        Cite,
        /// Change its metadata, but not who has access, and add versions.
        Edit,
    }
    /// What a token's holder may do besides. Each includes those before it.
    Role {
        /// Use the rights that datasets give.
        Reader,
        /// Add datasets.
        Contributor,
        /// Run experiments, and see releases and requests for device time.
        Member,
        /// Anything.
        Admin,
    }
}

/// A user of a lab.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Identity {
    /// Their name.
    pub user: String,
    /// Their lab.
    pub lab: String,
}

/// Whoever has asked. The default is a stranger.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Caller {
    /// Who their token says that they are.
    pub identity: Option<Identity>,
    /// Their role, if they have any.
    pub role: Option<Role>,
}

/// An invitation to a lab, or to one of its users.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Grant {
    /// The lab.
    pub lab: String,
    /// Only this user of it.
    #[serde(default)]
    pub user: Option<String>,
    /// What they may do. The default is all but `edit`.
    #[serde(default = "usual_rights")]
    pub rights: BTreeSet<Right>,
    /// When it ends.
    #[serde(default)]
    pub until: Option<Time>,
}

/// All that decides on access, in a form that an index can keep.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Rules<'a> {
    /// The audience.
    pub visibility: Visibility,
    /// A bit for each right of the audience.
    rights: u8,
    embargo_until: i64,
    owner: &'a str,
    lab: &'a str,
    invited: Vec<Grant>,
}

impl Caller {
    /// Whoever has the data folder itself.
    pub const KEEPER: Self = Self { identity: None, role: Some(Role::Admin) };

    /// Whether they have this role, or a higher one.
    pub fn is(&self, role: Role) -> bool {
        self.role >= Some(role)
    }

    /// `user@lab`, for logs.
    pub fn name(&self) -> Option<String> {
        self.identity.as_ref().map(|it| format!("{}@{}", it.user, it.lab))
    }
}

impl Access {
    /// Its rules.
    pub fn rules(&self) -> Rules<'_> {
        Rules {
            visibility: self.visibility.unwrap_or(Visibility::Institution),
            rights: self
                .rights
                .clone()
                .unwrap_or_else(usual_rights)
                .into_iter()
                .map(|right| 1 << right as u8)
                .sum(),
            embargo_until: self.embargo_until.map_or(0, |time| time.0.timestamp()),
            owner: self.owner.as_deref().unwrap_or_default(),
            lab: self.lab.as_deref().unwrap_or_default(),
            invited: self.invited.clone().unwrap_or_default(),
        }
    }
}

impl Rules<'_> {
    /// Whether the caller decides who has access.
    pub fn is_owned_by(&self, caller: &Caller) -> bool {
        caller.is(Role::Admin)
            || caller
                .identity
                .as_ref()
                .is_some_and(|it| (&*it.user, &*it.lab) == (self.owner, self.lab))
    }

    /// Whether the caller has a right at this time.
    pub fn allow(&self, caller: &Caller, right: Right, now: DateTime<Utc>) -> bool {
        self.is_owned_by(caller)
            || self.give(caller, Right::View, now) && self.give(caller, right, now)
    }

    fn give(&self, caller: &Caller, right: Right, now: DateTime<Utc>) -> bool {
        // What was made without a token belongs to the registry's own members.
        let is_colleague = || {
            caller.identity.as_ref().is_some_and(|it| {
                it.lab == self.lab || self.lab.is_empty() && caller.is(Role::Member)
            })
        };
        let is_audience = match self.visibility {
            Visibility::Private => return false,
            Visibility::Public if now.timestamp() >= self.embargo_until && right != Right::Edit => {
                true
            }
            Visibility::Public | Visibility::Institution => is_colleague(),
            Visibility::Invited => false,
        };
        let invites = |grant: &Grant, who: &Identity| {
            grant.lab == who.lab
                && grant.user.as_ref().is_none_or(|user| *user == who.user)
                && grant.until.is_none_or(|end| now < end.0)
                && grant.rights.contains(&right)
        };
        is_audience && self.rights >> right as u8 & 1 == 1
            || caller
                .identity
                .as_ref()
                .is_some_and(|who| self.invited.iter().any(|grant| invites(grant, who)))
    }
}

fn usual_rights() -> BTreeSet<Right> {
    [Right::View, Right::Download, Right::Cite].into()
}
