//! Reads the thumbstick of each hand's controller through OpenXR actions.

use crate::Result;
use openxr as xr;

const HANDS: [&str; 2] = ["left", "right"];
/// The interaction profiles that we bind, each with the name of its two-axis input. Runtimes map
/// other controllers onto one of these.
const PROFILES: [(&str, &str); 4] = [
    ("oculus/touch_controller", "thumbstick"),
    ("valve/index_controller", "thumbstick"),
    ("microsoft/motion_controller", "thumbstick"),
    ("htc/vive_controller", "trackpad"),
];

pub struct Controllers {
    sticks: [xr::Action<xr::Vector2f>; 2],
    set: xr::ActionSet,
}

impl Controllers {
    pub fn new(session: &xr::Session<xr::Vulkan>) -> Result<Self> {
        let instance = session.instance();
        let set = instance.create_action_set("walking", "Walking", 0)?;
        let sticks =
            [set.create_action("walk", "Walk", &[])?, set.create_action("turn", "Turn", &[])?];
        for (profile, stick) in PROFILES {
            let bind = |(action, hand)| {
                Ok(xr::Binding::new(
                    action,
                    instance.string_to_path(&format!("/user/hand/{hand}/input/{stick}"))?,
                ))
            };
            let bindings = sticks.iter().zip(HANDS).map(bind).collect::<Result<Vec<_>>>()?;
            let profile = instance.string_to_path(&format!("/interaction_profiles/{profile}"))?;
            match instance.suggest_interaction_profile_bindings(profile, &bindings) {
                Ok(()) | Err(xr::sys::Result::ERROR_PATH_UNSUPPORTED) => {}
                Err(error) => return Err(error.into()),
            }
        }
        session.attach_action_sets(&[&set])?;
        Ok(Self { sticks, set })
    }

    /// Returns the left and right sticks as x and y from −1 to 1. A stick reads as zero if it is
    /// absent or if the runtime's menu has the input focus.
    pub fn read(&self, session: &xr::Session<xr::Vulkan>) -> Result<[[f32; 2]; 2]> {
        session.sync_actions(&[(&self.set).into()])?;
        let [left, right] =
            self.sticks.each_ref().map(|stick| stick.state(session, xr::Path::NULL));
        Ok([left?, right?].map(|state| match state.current_state {
            xr::Vector2f { x, y } if state.is_active => [x, y],
            _ => [0.0; 2],
        }))
    }
}
