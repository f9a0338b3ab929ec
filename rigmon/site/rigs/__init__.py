"""Lifting accessories: beams, lugs, slings and shackles."""
