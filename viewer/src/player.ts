// The time cursor that the scene, the plots and the timeline share.

import type { Mission } from "./mission";
import type { Command } from "./protocol";

export class Player {
  time = 0;
  playing = false;
  speed = 1;
  /** Whether the cursor keeps up with the newest frame of a live mission. */
  private following: boolean;

  /** `send` reaches the server of a live mission. */
  constructor(
    private readonly mission: Mission,
    private readonly changed: () => void,
    private readonly send?: (command: Command) => void,
  ) {
    this.following = send !== undefined;
  }

  private get isRunning(): boolean {
    return this.mission.summary === null;
  }

  /** Moves on by `seconds` of wall time. Returns whether there is further to go. */
  advance(seconds: number): boolean {
    /** Wall seconds of frames that are kept in hand, so that motion is smooth between the server's answers. */
    const MOST_LAG = 0.3;
    const end = this.mission.end;
    if (!this.playing && !this.following) return false;
    const earliest = this.following ? end - MOST_LAG * this.speed : 0;
    this.time = Math.min(Math.max(this.time + seconds * this.speed, earliest), end);
    if (this.time === end && !this.isRunning) this.playing = this.following = false;
    return this.time < end;
  }

  /** Takes over the state of the server, which another page may have changed. */
  obey(paused: boolean, speed: number): void {
    const playing = this.isRunning ? !paused : this.playing;
    if (playing === this.playing && speed === this.speed) return;
    [this.playing, this.speed] = [playing, speed];
    this.following ||= playing && this.isRunning;
    this.changed();
  }

  toggle(): void {
    this.playing = !this.playing;
    this.following = this.isRunning;
    if (this.isRunning) this.send?.({ do: this.playing ? "play" : "pause" });
    else if (this.playing && this.time >= this.mission.end) this.time = 0;
    this.changed();
  }

  seek(time: number): void {
    if (this.playing && this.isRunning) this.send?.({ do: "pause" });
    this.playing = this.following = false;
    this.time = Math.min(Math.max(time, 0), this.mission.end);
    this.changed();
  }

  /** Goes to the next period boundary, or the one before. At its newest frame, a live mission runs on to it. */
  step(direction: 1 | -1): void {
    if (direction > 0 && this.isRunning && (this.following || this.time >= this.mission.end)) {
      [this.playing, this.following] = [false, true];
      this.send?.({ do: "step" });
      this.changed();
    } else {
      const periods = this.time / this.mission.stage.period;
      this.seek(
        (direction > 0 ? Math.floor(periods + 1e-3) + 1 : Math.ceil(periods - 1e-3) - 1) * this.mission.stage.period,
      );
    }
  }

  setSpeed(speed: number): void {
    this.speed = speed;
    this.send?.({ do: "speed", speed });
  }
}
