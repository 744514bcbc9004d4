"""Write the static site, with the files that its search reads. Start at `whole_site.py`."""
