//! Reads the pose, thumbstick and buttons of each hand's controller through OpenXR actions.

use crate::Result;
use glam::{Affine3A, Vec3, Vec4};
use openxr as xr;
use promenade_world::Controller;

const HANDS: [&str; 2] = ["/user/hand/left", "/user/hand/right"];
/// The fraction of its travel at which a trigger counts as pulled.
const TRIGGER_PULLED: f32 = 0.6;
/// The fraction of its travel at which a pulled trigger counts as released. Some runtimes apply no
/// hysteresis of their own, so that a trembling finger would select several times.
const TRIGGER_RELEASED: f32 = 0.4;

/// An OpenXR interaction profile, with the names of the inputs that we bind. A runtime refuses the
/// whole profile if one name is not in the specification's list for that hand.
struct Profile {
    name: &'static str,
    stick: Option<&'static str>,
    trigger: &'static str,
    /// The buttons that open a menu, on the left and right controllers.
    menus: [&'static [&'static str]; 2],
}

/// The interaction profiles that we bind. Runtimes map other controllers onto one of these.
const PROFILES: [Profile; 5] = [
    Profile {
        name: "oculus/touch_controller",
        stick: Some("thumbstick"),
        trigger: "trigger/value",
        // Only the left controller has a menu button, and some runtimes keep it for themselves.
        menus: [&["menu/click", "y/click"], &["b/click"]],
    },
    Profile {
        name: "valve/index_controller",
        stick: Some("thumbstick"),
        trigger: "trigger/value",
        menus: [&["b/click"]; 2],
    },
    Profile {
        name: "microsoft/motion_controller",
        stick: Some("thumbstick"),
        trigger: "trigger/value",
        menus: [&["menu/click"]; 2],
    },
    Profile {
        name: "htc/vive_controller",
        stick: Some("trackpad"),
        trigger: "trigger/value",
        menus: [&["menu/click"]; 2],
    },
    Profile {
        name: "khr/simple_controller",
        stick: None,
        trigger: "select/click",
        menus: [&["menu/click"]; 2],
    },
];

/// The actions that the controllers' inputs are bound to. Each but the sticks serves both hands.
struct Actions {
    sticks: [xr::Action<xr::Vector2f>; 2],
    grip: xr::Action<xr::Posef>,
    aim: xr::Action<xr::Posef>,
    trigger: xr::Action<f32>,
    menu: xr::Action<bool>,
    set: xr::ActionSet,
}

impl Actions {
    fn new(instance: &xr::Instance, hands: &[xr::Path]) -> Result<Self> {
        let set = instance.create_action_set("walking", "Walking", 0)?;
        Ok(Self {
            sticks: [
                set.create_action("walk", "Walk", &[])?,
                set.create_action("turn", "Turn", &[])?,
            ],
            grip: set.create_action("grip", "Hand", hands)?,
            aim: set.create_action("aim", "Point", hands)?,
            trigger: set.create_action("select", "Select", hands)?,
            menu: set.create_action("menu", "Open the directory", hands)?,
            set,
        })
    }

    /// Suggests the bindings for one profile. A runtime that does not know it is no error.
    fn suggest_bindings(&self, instance: &xr::Instance, profile: &Profile) -> Result<()> {
        let mut bindings = Vec::new();
        for (side, hand) in HANDS.into_iter().enumerate() {
            let input = |name: &str| instance.string_to_path(&format!("{hand}/input/{name}"));
            bindings.extend([
                xr::Binding::new(&self.grip, input("grip/pose")?),
                xr::Binding::new(&self.aim, input("aim/pose")?),
                xr::Binding::new(&self.trigger, input(profile.trigger)?),
            ]);
            if let Some(stick) = profile.stick {
                bindings.push(xr::Binding::new(&self.sticks[side], input(stick)?));
            }
            for button in profile.menus[side] {
                bindings.push(xr::Binding::new(&self.menu, input(button)?));
            }
        }
        let path = instance.string_to_path(&format!("/interaction_profiles/{}", profile.name))?;
        match instance.suggest_interaction_profile_bindings(path, &bindings) {
            Err(xr::sys::Result::ERROR_PATH_UNSUPPORTED) => {
                tracing::info!(profile.name, "the OpenXR runtime refused an interaction profile");
                Ok(())
            }
            other => Ok(other?),
        }
    }
}

/// The spaces and the trigger state of one hand's controller.
struct Hand {
    path: xr::Path,
    grip: xr::Space,
    aim: xr::Space,
    is_selecting: bool,
}

/// The left and right controllers of an OpenXR session.
pub struct Controllers {
    hands: [Hand; 2],
    actions: Actions,
}

impl Controllers {
    pub fn new(session: &xr::Session<xr::Vulkan>) -> Result<Self> {
        let instance = session.instance();
        let [left, right] = HANDS.map(|hand| instance.string_to_path(hand));
        let paths = [left?, right?];
        let actions = Actions::new(instance, &paths)?;
        PROFILES.iter().try_for_each(|profile| actions.suggest_bindings(instance, profile))?;
        session.attach_action_sets(&[&actions.set])?;
        let [left, right] = paths.map(|path| -> Result<Hand> {
            Ok(Hand {
                path,
                grip: actions.grip.create_space(session, path, xr::Posef::IDENTITY)?,
                aim: actions.aim.create_space(session, path, xr::Posef::IDENTITY)?,
                is_selecting: false,
            })
        });
        Ok(Self { hands: [left?, right?], actions })
    }

    /// Samples the inputs that the other methods return. Call it once in each frame.
    pub fn sync(&self, session: &xr::Session<xr::Vulkan>) -> Result<()> {
        Ok(session.sync_actions(&[(&self.actions.set).into()])?)
    }

    /// Returns the left and right sticks as x and y from −1 to 1. A stick reads as zero if it is
    /// absent or if the runtime's menu has the input focus.
    pub fn sticks(&self, session: &xr::Session<xr::Vulkan>) -> Result<[[f32; 2]; 2]> {
        let [left, right] =
            self.actions.sticks.each_ref().map(|stick| stick.state(session, xr::Path::NULL));
        Ok([left?, right?].map(|state| match state.current_state {
            xr::Vector2f { x, y } if state.is_active => [x, y],
            _ => [0.0; 2],
        }))
    }

    /// Returns the left and right controllers, with their poses in `space` at `time`. A controller
    /// is `None` if the runtime cannot locate it, or if the application lacks the input focus.
    pub fn locate(
        &mut self,
        session: &xr::Session<xr::Vulkan>,
        space: &xr::Space,
        time: xr::Time,
    ) -> Result<[Option<Controller>; 2]> {
        let [left, right] = self.hands.each_mut().map(|hand| -> Result<_> {
            let trigger = self.actions.trigger.state(session, hand.path)?;
            hand.is_selecting =
                trigger.is_active && is_pulled(trigger.current_state, hand.is_selecting);
            let menu = self.actions.menu.state(session, hand.path)?;
            let poses = locate(&hand.grip, space, time)?.zip(locate(&hand.aim, space, time)?);
            Ok(poses.map(|(grip, aim)| Controller {
                grip,
                aim,
                is_selecting: hand.is_selecting,
                is_menu_pressed: menu.is_active && menu.current_state,
            }))
        });
        Ok([left?, right?])
    }
}

/// Returns whether a trigger counts as pulled, given its travel from 0 to 1.
fn is_pulled(travel: f32, was_pulled: bool) -> bool {
    travel > if was_pulled { TRIGGER_RELEASED } else { TRIGGER_PULLED }
}

/// Returns the pose of `space` in `base` at `time`, or `None` if the runtime has no valid one.
fn locate(space: &xr::Space, base: &xr::Space, time: xr::Time) -> Result<Option<Affine3A>> {
    use xr::SpaceLocationFlags as Flags;
    let xr::SpaceLocation { location_flags, pose } = match space.locate(base, time) {
        Err(xr::sys::Result::ERROR_TIME_INVALID) => return Ok(None),
        other => other?,
    };
    let (at, rotation) = (pose.position, pose.orientation);
    let pose = Vec4::new(rotation.x, rotation.y, rotation.z, rotation.w).try_normalize().map(|q| {
        Affine3A::from_rotation_translation(glam::Quat::from_vec4(q), Vec3::new(at.x, at.y, at.z))
    });
    let is_valid = location_flags.contains(Flags::POSITION_VALID | Flags::ORIENTATION_VALID);
    Ok(pose.filter(|pose| is_valid && pose.is_finite()))
}
