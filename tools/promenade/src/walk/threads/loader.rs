//! Reads the chunks that the streamer chooses, and hands them to the cull and draw threads.

use super::Shared;
use crate::terminal;
use promenade_walk::{Inbox, Request, Streamer};
use std::time::Duration;

const IDLE: Duration = Duration::from_millis(3);

pub fn run(
    shared: &Shared,
    mut streamer: Streamer,
    mut requests: Inbox<Request>,
) -> anyhow::Result<()> {
    let queues = [&shared.chunks_to_draw, &shared.chunks_to_cull];
    let mut was_over_budget = false;
    while shared.goes_on() {
        let has_room = queues.iter().all(|queue| !queue.is_full());
        match requests
            .newest()
            .filter(|_| has_room)
            .map_or(Ok(None), |request| streamer.step(request))
        {
            Ok(Some(delivery)) => queues.iter().for_each(|queue| _ = queue.push(delivery.clone())),
            Ok(None) => {
                if streamer.is_over_budget() && !std::mem::replace(&mut was_over_budget, true) {
                    terminal::warn(
                        "what is in view needs more memory than --budget, and is loaded all the same",
                    );
                }
                std::thread::sleep(IDLE);
            }
            Err(error) => {
                terminal::warn(error);
                shared.has_damage.raise();
            }
        }
    }
    Ok(())
}
