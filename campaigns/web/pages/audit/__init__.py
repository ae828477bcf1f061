"""The auditor's pages. Each serves one campaign, as a part of its History tab, or without one the whole lab."""
