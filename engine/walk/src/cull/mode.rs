use serde::Deserialize;

/// The names are Teller's: from the cell, the frustum or the eye, to cells and then to objects.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullMode {
    /// Everything.
    None,
    /// Everything in the view's frustum.
    Frustum,
    /// The PVS of the cells that the eyes are in.
    CtcCto,
    /// That PVS, within the frustum.
    FtcFto,
    /// That PVS, within the cells that the eyes see through the portals.
    EtcCto,
    /// That PVS, within those cells and the frustum.
    EtcFto,
    /// What the eyes see through the portals, inside the PVS.
    #[default]
    EtcEto,
    /// What the eyes see through the portals, with no PVS.
    Portals,
}

/// What the flood through the portals decides.
#[derive(Clone, Copy, PartialEq)]
pub enum Flooded {
    Cells,
    Clusters,
}

/// Every mode is a choice among the same three tests.
impl CullMode {
    pub(super) fn uses_pvs(self) -> bool {
        !matches!(self, Self::None | Self::Frustum | Self::Portals)
    }

    pub(super) fn uses_frustum(self) -> bool {
        !matches!(self, Self::None | Self::CtcCto | Self::EtcCto)
    }

    pub(super) fn floods(self) -> Option<Flooded> {
        match self {
            Self::EtcCto | Self::EtcFto => Some(Flooded::Cells),
            Self::EtcEto | Self::Portals => Some(Flooded::Clusters),
            Self::None | Self::Frustum | Self::CtcCto | Self::FtcFto => None,
        }
    }
}
