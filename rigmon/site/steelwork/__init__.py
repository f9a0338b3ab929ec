"""A crane's structure: members, joints and fatigue details."""
