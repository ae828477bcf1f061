"""The tab "Report and sign-off", its downloads, and the lab's name."""
