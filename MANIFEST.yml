title: gr-ngma
version: 0.2.0
brief: Multi-user, high-mobility links in real time
tags: [sdr, afdm, otfs, ofdm, gfdm, scma, rsma, noma, ldpc]
author:
  - The gr-ngma contributors
copyright_owner:
  - The gr-ngma contributors
license: GPL-3.0-or-later
gr_supported_version:
  - "3.10"
description: |-
  AFDM, OTFS, OFDM and GFDM waveforms with SCMA and rate splitting, embedded-pilot estimation,
  iterative and cooperating receivers, 5G NR LDPC and a channel emulator: as blocks for Companion,
  as NumPy calls, and in a simulator.
file_format: 1
