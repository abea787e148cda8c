package flat

// SplitReading divides flags into those that can still change the model, and those that only its reader could apply.
func (m *Model) SplitReading(f Flags) (later, reading Flags) {
	reading = Flags{Format: f.Format, Tolerance: f.Tolerance, Reward: f.Reward, Outcome: f.Outcome, Ignore: f.Ignore}
	f.Format, f.Tolerance, f.Reward, f.Outcome, f.Ignore = "", "", "", "", ""
	if f.Target == "" || m.Objective == Probability {
		reading.Target, reading.Avoid, reading.Minimize = f.Target, f.Avoid, f.Minimize
		f.Target, f.Avoid, f.Minimize = "", "", false
	}
	return f, reading
}
