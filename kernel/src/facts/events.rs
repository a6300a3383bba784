//! Acquire and release events, as far as their order matters.

/// A sequence of events. The default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Events {
    pub acquires: bool,
    pub releases: bool,
    /// A release may come before an acquire, so another thread may have had its turn.
    pub hands_off: bool,
}

impl Events {
    pub const NONE: Self = Self { acquires: false, releases: false, hands_off: false };
    pub const ACQUIRE: Self = Self { acquires: true, ..Self::NONE };
    pub const RELEASE: Self = Self { releases: true, ..Self::NONE };
    pub const BARRIER: Self = Self::RELEASE.then(Self::ACQUIRE);

    pub const fn then(self, next: Self) -> Self {
        let either = self.or(next);
        Self { hands_off: either.hands_off || (self.releases && next.acquires), ..either }
    }

    pub const fn or(self, other: Self) -> Self {
        Self {
            acquires: self.acquires || other.acquires,
            releases: self.releases || other.releases,
            hands_off: self.hands_off || other.hands_off,
        }
    }

    /// These events if `condition` holds, else none.
    pub const fn when(self, condition: bool) -> Self {
        if condition { self } else { Self::NONE }
    }
}
