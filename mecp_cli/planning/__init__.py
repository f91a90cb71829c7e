"""Costing a plan, and the two methods of finding one."""
