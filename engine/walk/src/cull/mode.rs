//! The culling modes, and the tests that each one enables.

use serde::Deserialize;

/// Selects the visibility tests that the culler runs. Every mode produces the same image.
///
/// Names such as `EtcFto` ("eye to cell, frustum to object") follow Teller's 1992 thesis: the first
/// half is the test for cells, and the second the test for objects. E means sightlines from the eye
/// through portals, F the frustum, and C the potentially visible set (PVS) of the eye's cell.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CullMode {
    /// Draws everything.
    None,
    /// Draws everything in the view frustum.
    Frustum,
    /// Draws the PVS of the cells that contain the eyes.
    CtcCto,
    /// Draws the part of the PVS that is in the view frustum.
    FtcFto,
    /// Draws the part of the PVS that is in cells visible through the portals.
    EtcCto,
    /// Draws the part of the PVS that is in the frustum and in cells visible through the portals.
    EtcFto,
    /// Draws the part of the PVS that is visible through the portals. This is the default.
    #[default]
    EtcEto,
    /// Draws everything that is visible through the portals, without using the PVS.
    Portals,
}

/// The granularity at which portal traversal decides visibility.
#[derive(Clone, Copy, PartialEq)]
pub enum TraversalLevel {
    /// Every cluster in a cell that is visible through the portals is a candidate for drawing.
    Cells,
    /// Only the clusters whose own bounding boxes are visible through the portals are drawn.
    Clusters,
}

impl CullMode {
    pub(super) fn uses_pvs(self) -> bool {
        !matches!(self, Self::None | Self::Frustum | Self::Portals)
    }

    pub(super) fn uses_frustum(self) -> bool {
        !matches!(self, Self::None | Self::CtcCto | Self::EtcCto)
    }

    /// Returns the granularity of portal traversal, or `None` if this mode does not traverse
    /// portals.
    pub(super) fn traversal_level(self) -> Option<TraversalLevel> {
        match self {
            Self::EtcCto | Self::EtcFto => Some(TraversalLevel::Cells),
            Self::EtcEto | Self::Portals => Some(TraversalLevel::Clusters),
            Self::None | Self::Frustum | Self::CtcCto | Self::FtcFto => None,
        }
    }
}
