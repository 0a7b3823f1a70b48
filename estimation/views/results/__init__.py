"""The results pages. Each makes one `Report`, which its table, chart and downloads all show."""
